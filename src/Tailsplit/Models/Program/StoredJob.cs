using Tailsplit.Engine;

namespace Tailsplit.Models.Program;

/// <summary>Runs a job of an external program, and after each stage deletes the states that no particle refers to.</summary>
/// <remarks>
/// Checkpoints hold no particles of such a job. To resume, it is run again from its beginning: the records of its calls answer
/// for the states that are gone, and it needs files only from where it stopped.
/// </remarks>
internal sealed class StoredJob(Job job, Workspace? workspace, HistoryStore? history, IShardHost host) : IShardHost
{
    private readonly string folder = Workspace.NameOf(job.Name);
    private int stage;

    public async Task<Outcome> RunAsync()
    {
        workspace?.Prepare(folder);
        var outcome = await job.RunPlanAsync(this);

        history?.Sweep(folder, int.MaxValue, []);
        var handed = LimitedHost.WasCutShort(outcome) ? null : job.Plan.HandsOn(outcome);
        var chains = handed is { Left: var left } ? Living(left) : [];
        workspace?.Sweep(folder, int.MaxValue, chains);
        foreach (var name in handed?.Replaced is { } earlier ? Living(earlier).Except(chains) : [])
        {
            workspace?.Discard(name);
        }

        if (workspace is { Lasts: false } && chains.Count == 0)
        {
            workspace.Forget(folder);
        }

        return outcome;
    }

    public async Task<ShardReport[]> RunAsync(IReadOnlyList<ShardCommand> commands)
    {
        if (commands is [CountScores or PickScores or Pull or Summarise or ListMembers, ..])
        {
            var answers = await host.RunAsync(commands);
            history?.KeepForGood(answers.SelectMany(answer => answer.Members));
            return answers;
        }

        if (stage == 0 && job.Name.IsReplicate)
        {
            workspace?.SweepTrials(commands is [Launch { Pool: { } pool }, ..] ? Living(pool) : []);
        }

        var address = new StageAddress(folder, job.Key, ++stage, commands.Count);
        var reports = await host.RunAsync([.. commands.Select((command, shard) => new StoredCommand(address, shard, command))]);
        var living = reports.SelectMany(report => StoredCommand.NamesIn(report.Blocks[^1])).ToHashSet();
        workspace?.Sweep(folder, stage, living);
        history?.Sweep(folder, stage, living);
        return [.. reports.Select(report => report with { Blocks = report.Blocks[..^1] })];
    }

    public Task RebuildAsync(Piece[][] shards) => host.RebuildAsync(shards);

    private static HashSet<StateName> Living(byte[] bytes)
    {
        using var block = BlockCodec.FromBytes(bytes);
        return [.. PathPosition.LivingIn(block)];
    }
}

/// <summary>
/// Runs a command as part of a job's stage, and adds to its report, as a last block, the states that the shard still needs.
/// </summary>
internal sealed record StoredCommand(StageAddress StageAddress, int Shard, ShardCommand Command) : ShardCommand
{
    public static IEnumerable<StateName> NamesIn(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        while (reader.BaseStream.Position < bytes.Length)
        {
            yield return StateName.Read(reader);
        }
    }

    public override ShardReport Run(IModel model, Block block, CancellationToken cancellation)
    {
        ProgramPropagator.Of(model).Enter(StageAddress, Shard);
        var report = Command.Run(model, block, cancellation);
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        foreach (var name in PathPosition.LivingIn(block))
        {
            name.Write(writer);
        }

        return report with
        {
            Blocks = [.. report.Blocks, stream.ToArray()],
        };
    }
}
