using Tailsplit.Numerics;
using Tailsplit.Stages;

namespace Tailsplit.Methods;

/// <summary>One replicate or pilot trial. The same job gives the same outcome wherever it runs.</summary>
internal sealed record Job(Plan Plan, StreamKey Key, Recording Recording)
{
    private const int SampledReplicates = 32;
    private const int TracedReplicates = 4;
    private const int MostTracedParticles = 200_000;

    public static Job Trial(Problem problem, Plan plan, long seed, int round, int trial) =>
        new(plan, StreamKey.ForPilot(seed, round, trial), new Recording(problem.ShardSize, plan.Grid));

    public static Job Replicate(Problem problem, Plan plan, long seed, int index)
    {
        var traced = problem.Kind != Problems.EventKind.Static && index < TracedReplicates && plan.Particles <= MostTracedParticles;
        var draws = index >= SampledReplicates ? 0 : Math.Clamp(2048 / problem.Columns.Count, 2, traced ? 6 : 32);
        return new(plan, StreamKey.ForReplicate(seed, index), new Recording(problem.ShardSize, plan.Grid, problem.Observed.Count, draws, traced));
    }

    public Task<Outcome> RunAsync(IShardHost host) => Plan.RunAsync(new Population(host, Key, Recording));

    /// <summary>Runs the whole job on this thread.</summary>
    public Outcome Run(IModel model, CancellationToken cancellation)
    {
        using var host = new InlineShardHost(model, cancellation);
        return RunAsync(host).GetAwaiter().GetResult();
    }
}
