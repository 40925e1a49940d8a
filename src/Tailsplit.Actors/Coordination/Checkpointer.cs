using System.Diagnostics;
using Tailsplit.Actors.Dispatch;

namespace Tailsplit.Actors.Coordination;

/// <summary>Times the checkpoints, and writes them off the coordinator's thread, one at a time.</summary>
internal sealed class Checkpointer(Run run, Ledger ledger)
{
    private const double MostShareOfTime = 0.02;
    private static readonly TimeSpan Usual = TimeSpan.FromMinutes(1);
    private TimeSpan last = run.Elapsed;
    private double snapshotSeconds;
    private bool hasNews;
    private bool savedDesign = ledger.Design is not null;
    private Task writing = Task.CompletedTask;

    private TimeSpan Interval => run.Campaign?.CheckpointEvery ?? TimeSpan.FromSeconds(Math.Max(Usual.TotalSeconds, snapshotSeconds / MostShareOfTime));

    public void Add(SnapshotSaved saved)
    {
        run.Log.Debug("Saving {Job:l} after {Calls} calls in {File:l} took {Seconds} s", saved.Job.ToString(), saved.Calls, saved.File, saved.Seconds);
        ledger.AddSnapshot(saved.Job, saved.File);
        (snapshotSeconds, hasNews) = (snapshotSeconds + saved.Seconds, true);

        // The interval is time for work, however long the saving took.
        last += TimeSpan.FromSeconds(saved.Seconds);
        last = last < run.Elapsed ? last : run.Elapsed;
    }

    /// <summary>Commits finished work when that is due, and snapshots as they come in.</summary>
    /// <returns>Whether jobs in progress should now save themselves.</returns>
    /// <exception cref="SimulationException">The last checkpoint could not be written.</exception>
    public bool Tick()
    {
        if (run.Campaign is not { } campaign || !writing.IsCompleted)
        {
            return false;
        }

        writing.GetAwaiter().GetResult();
        var due = run.Elapsed - last >= Interval;
        if (due || hasNews || (ledger.Design is not null && !savedDesign && run.Elapsed > ProgressMeter.StatusEvery))
        {
            var (checkpoint, started) = (ledger.TakeCheckpoint(run.Seconds), Stopwatch.GetTimestamp());
            (hasNews, savedDesign) = (false, checkpoint.Design is not null);
            writing = campaign.CommitAsync(checkpoint, () => run.Log.Debug(
                "Checkpoint of {Jobs} more jobs and {Snapshots} in progress took {Seconds} s",
                checkpoint.Finished.Count,
                checkpoint.Snapshots.Length,
                Stopwatch.GetElapsedTime(started).TotalSeconds));
        }

        if (due)
        {
            (last, snapshotSeconds) = (run.Elapsed, 0);
        }

        return due;
    }
}
