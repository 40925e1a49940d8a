using System.Diagnostics;
using Tailsplit.Actors.Dispatch;

namespace Tailsplit.Actors.Coordination;

/// <summary>Times the checkpoints, and writes them off the coordinator's thread, one at a time.</summary>
internal sealed class Checkpointer(Run run, Ledger ledger)
{
    private const double MostShareOfTime = 0.02;
    private const double DiskBytesPerSecond = 200e6;
    private const double WireBytesPerSecond = 40e6;
    private static readonly TimeSpan Usual = TimeSpan.FromMinutes(1);
    private TimeSpan last = run.Elapsed;
    private TimeSpan lastCommit = run.Elapsed;
    private double snapshotSeconds;
    private long snapshotBytes;
    private bool hasNews;
    private bool savedDesign = ledger.Design is not null;
    private Task writing = Task.CompletedTask;

    public void Add(SnapshotSaved saved)
    {
        run.Log.Debug(
            "Saving {Job:l} after {Calls} calls in {File:l} took {Seconds} s",
            saved.Job.ToString(),
            saved.Calls,
            saved.File,
            saved.Seconds
        );
        ledger.AddSnapshot(saved.Job, saved.File);
        (snapshotSeconds, hasNews) = (snapshotSeconds + saved.Seconds, true);

        // The interval is time for work, however long the saving took.
        last += TimeSpan.FromSeconds(saved.Seconds);
        last = last < run.Elapsed ? last : run.Elapsed;
    }

    /// <summary>Commits finished work when that is due, and snapshots as they come in.</summary>
    /// <returns>Whether jobs in progress should now save themselves.</returns>
    /// <exception cref="SimulationException">The last checkpoint could not be written.</exception>
    public bool Tick(Dispatcher.Activity activity)
    {
        if (run.Campaign is not { } campaign || !writing.IsCompleted)
        {
            return false;
        }

        writing.GetAwaiter().GetResult();
        var due = run.Elapsed - last >= (campaign.CheckpointEvery ?? SnapshotInterval(activity));
        if (
            run.Elapsed - lastCommit >= (campaign.CheckpointEvery ?? Usual)
            || hasNews
            || (ledger.Design is not null && !savedDesign && run.Elapsed > ProgressMeter.StatusEvery)
        )
        {
            var (checkpoint, started) = (ledger.TakeCheckpoint(run.Seconds), Stopwatch.GetTimestamp());
            (hasNews, savedDesign, lastCommit) = (false, checkpoint.Design is not null, run.Elapsed);
            writing = campaign.CommitAsync(checkpoint, () =>
                run.Log.Debug(
                    "Checkpoint of {Jobs} more jobs and {Snapshots} in progress took {Seconds} s",
                    checkpoint.Finished.Count,
                    checkpoint.Snapshots.Length,
                    Stopwatch.GetElapsedTime(started).TotalSeconds
                )
            );
        }

        if (due)
        {
            (last, snapshotSeconds, snapshotBytes) = (run.Elapsed, 0, activity.Bytes);
        }

        return due;
    }

    /// <summary>Until populations of this size have been saved once, the time that it takes is guessed from their size.</summary>
    private TimeSpan SnapshotInterval(Dispatcher.Activity activity)
    {
        var guess =
            activity.Bytes > 2 * snapshotBytes ? activity.Bytes / (activity.Workers > 0 ? WireBytesPerSecond : DiskBytesPerSecond) : 0;
        return TimeSpan.FromSeconds(Math.Max(Usual.TotalSeconds, Math.Max(guess, snapshotSeconds) / MostShareOfTime));
    }
}
