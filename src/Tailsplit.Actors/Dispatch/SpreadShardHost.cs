using System.Diagnostics;
using Akka.Actor;
using Tailsplit.Actors.Campaigns;
using Tailsplit.Actors.Workers;
using Tailsplit.Engine;

namespace Tailsplit.Actors.Dispatch;

/// <summary>What a job asks of the dispatcher.</summary>
internal abstract record AttemptRequest(int Attempt);

/// <summary>Runs the commands that are not null. A shard that does not exist yet is first built from its pieces.</summary>
internal sealed record RunStage(int Attempt, int Stage, int Generation, ShardCommand?[] Commands, Piece[][]? Pieces)
    : AttemptRequest(Attempt);

internal sealed record ExportShard(ShardName Shard) : AttemptRequest(Shard.Attempt);

internal sealed record ImportShard(ShardName Shard, byte[] Bytes, int Position, int Count) : AttemptRequest(Shard.Attempt);

/// <summary>No shard of the job is being worked on. Reports are missing only if there is a pause.</summary>
internal sealed record StagePaused(ShardReport?[] Reports, Pause Pause, ShardName[] Shards);

internal sealed record SnapshotSaved(JobName Job, string File, int Calls, double Seconds);

internal enum Pause
{
    None,
    Save,
    SaveAndStop,
}

/// <summary>A node left with some of the job's particles, so the job must start again from its last snapshot.</summary>
internal sealed class ShardsLostException() : Exception("A worker left with some of the shards.");

/// <summary>
/// Runs a job's method in the coordinator's process, with its shards on the nodes. It keeps the journal that a snapshot needs.
/// </summary>
internal sealed class SpreadShardHost(Run run, IActorRef dispatcher, JobName name, int attempt) : IShardHost
{
    private List<ShardReport[]> journal = [];
    private ShardReport?[]? unfinished;
    private Piece[][]? pieces;
    private int generation;
    private int calls;

    public async Task<Outcome> RunJobAsync(Plan plan, string? snapshot)
    {
        if (snapshot is not null)
        {
            await RestoreAsync(snapshot);
        }

        return await run.Problem.JobOf(name, plan, run.Seed).RunAsync(this);
    }

    public async Task<ShardReport[]> RunAsync(IReadOnlyList<ShardCommand> commands)
    {
        var building = pieces;
        pieces = null;
        if (calls++ < journal.Count)
        {
            return journal[calls - 1];
        }

        var reports = unfinished ?? new ShardReport?[commands.Count];
        unfinished = null;
        do
        {
            var paused = await AskAsync<StagePaused>(
                new RunStage(
                    attempt,
                    calls,
                    generation,
                    [.. commands.Select((command, shard) => reports[shard] is null ? command : null)],
                    building
                )
            );
            reports = [.. reports.Zip(paused.Reports, (earlier, now) => earlier ?? now)];
            await PauseAsync(paused, reports);
        } while (Array.Exists(reports, report => report is null));

        if (run.SnapshotKeeper is not null)
        {
            // A quantile search uses only the total, and its histograms would be most of the journal.
            journal.Add(commands is [CountScores or PickScores, ..] ? [ShardReport.Total(reports!)] : (ShardReport[])reports!);
        }

        return reports!;
    }

    /// <summary>Only takes note: each shard is built by the worker that runs its next command, while it is in the cache.</summary>
    public async Task RebuildAsync(Piece[][] shards)
    {
        if (pieces is not null)
        {
            await RunAsync([.. pieces.Select(_ => new CountScores(0, 0, 1))]);
        }

        (pieces, generation) = (shards, generation + 1);
    }

    private Task<T> AskAsync<T>(AttemptRequest request) => dispatcher.Ask<T>(request, run.Over);

    private async Task PauseAsync(StagePaused paused, ShardReport?[] reports)
    {
        if (paused.Pause != Pause.None && run.SnapshotKeeper is { } campaign)
        {
            var started = Stopwatch.GetTimestamp();
            var file = await campaign.SaveSnapshotAsync(new Snapshot(journal, reports, paused.Shards), async shard =>
                (await AskAsync<Exported>(new ExportShard(shard))).Bytes
            );
            dispatcher.Tell(new SnapshotSaved(name, file, journal.Count, Stopwatch.GetElapsedTime(started).TotalSeconds));
        }

        if (paused.Pause == Pause.SaveAndStop)
        {
            throw new OperationCanceledException();
        }
    }

    private async Task RestoreAsync(string file)
    {
        try
        {
            var snapshot = await run.Campaign!.LoadSnapshotAsync(file, (shard, bytes, position, count) =>
                AskAsync<Imported>(new ImportShard(shard with { Attempt = attempt }, bytes, position, count))
            );
            (journal, unfinished) = ([.. snapshot.Journal], snapshot.Unfinished);
            run.Log.Debug("{Job:l} goes on from {File}, after {Calls} calls", name.ToString(), file, journal.Count);
        }
        catch (Exception damage) when (Files.IsFault(damage))
        {
            // A job begins by launching its particles, which replaces whatever was imported.
            run.Log.Warning("The checkpoint {File:l} is damaged, so {Job:l} starts again.", file, name.ToString());
        }
    }
}
