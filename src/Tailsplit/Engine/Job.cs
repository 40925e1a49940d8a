using Tailsplit.Models.Program;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Engine;

/// <summary>One replicate or pilot trial. The same job gives the same outcome wherever it runs.</summary>
internal sealed record Job(Plan Plan, StreamKey Key, Recording Recording)
{
    private const int SampledReplicates = 32;
    private const int TracedReplicates = 4;
    private const int MostTracedParticles = 200_000;

    /// <summary>Where an external program keeps this job's states: the workspace, and the job's folder in it.</summary>
    public Workspace? Workspace { get; init; }

    public string Name { get; init; } = "";

    public static string NameOf(int replicate) => FormattableString.Invariant($"replicate-{replicate}");

    public static Job Trial(Problem problem, Plan plan, long seed, int round, int trial) =>
        new(plan, StreamKey.ForPilot(seed, round, trial), new Recording(problem.ShardSize, plan.Grid))
        {
            Workspace = problem.Workspace,
            Name = problem.IsCostly ? FormattableString.Invariant($"{Workspace.Trial}{round}-{trial}") : "",
        };

    public static Job Replicate(Problem problem, Plan plan, long seed, int index)
    {
        var traced = problem.Kind != EventKind.Static && index < TracedReplicates && plan.Particles <= MostTracedParticles;
        var draws = index >= SampledReplicates ? 0 : Math.Clamp(2048 / problem.Columns.Count, 2, traced ? 6 : 32);
        return new(
            plan,
            StreamKey.ForReplicate(seed, index),
            new Recording(problem.ShardSize, plan.Grid, problem.Observed.Count, draws, traced)
        )
        {
            Workspace = problem.Workspace,
            Name = problem.IsCostly ? NameOf(index) : "",
        };
    }

    public Task<Outcome> RunAsync(IShardHost host) =>
        Name.Length == 0 ? Plan.RunAsync(new Population(host, Key, Recording)) : new StoredJob(this, Workspace, host).RunAsync();

    /// <summary>Runs the whole job on this thread.</summary>
    public Outcome Run(IModel model, CancellationToken cancellation)
    {
        using var host = new InlineShardHost(model, cancellation);
        return RunAsync(host).GetAwaiter().GetResult();
    }
}
