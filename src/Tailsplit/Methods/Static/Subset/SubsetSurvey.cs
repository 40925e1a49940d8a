using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Static.Subset;

/// <summary>What a survey found.</summary>
/// <param name="Sequences">One for each cell, the largest part of the event first.</param>
/// <param name="HiddenRegions">The parts of the event that no score leads to.</param>
/// <param name="MoreHiddenRegions">Whether there were more of those than can be kept.</param>
/// <param name="HighestMeasure">The highest that any particle reached.</param>
internal sealed record Survey(SubsetSequence[] Sequences, HiddenRegion[] HiddenRegions, bool MoreHiddenRegions, double HighestMeasure)
{
    public static Survey Of(Outcome trial) => SurveyCodec.FromBytes(trial.Blocks[0]);
}

/// <summary>The trial that runs a survey. It is many short stages, so it stays on one shard.</summary>
internal sealed record SubsetScout(double Survival, double[]? Levels) : Plan
{
    public override string Method => "subset";

    public override async Task<Outcome> RunAsync(Population population)
    {
        var report = await population.RunAloneAsync(
            new SubsetSurvey(Particles / MarkovMove.Length, Survival, Levels, population.NextKey())
        );
        return new Outcome
        {
            LogEstimate = double.NegativeInfinity,
            Steps = report.Steps,
            Blocks = report.Blocks,
        };
    }
}

/// <summary>Climbs every branch of the target, looks for parts of the event that the climbs missed, and climbs those too.</summary>
internal sealed record SubsetSurvey(int Chains, double Survival, double[]? Levels, StreamKey Key) : ShardCommand
{
    /// <summary>A climb stops this far below the logarithm of the whole probability: what lies above can no longer matter.</summary>
    private const double Negligible = 9;

    public override ShardReport Run(IModel model, Block block, CancellationToken cancellation)
    {
        var probe = new LimitStateProbe((ILimitState)model, Key, cancellation);
        var runs = Enumerable.Range(0, probe.Model.BranchCount).Select(branch => NewRun(probe, new Cell(branch, -1, []))).ToList();
        ClimbAll(runs);
        var (regions, more) = Levels is null ? new HiddenRegionSearch(probe, [.. runs.Select(run => run.ToSequence())]).Run() : ([], false);
        if (regions.Length > 0)
        {
            runs =
            [
                .. runs.Select(run => run.Cell with { HiddenRegions = regions })
                    .Concat(regions.Select((_, region) => new Cell(-1, region, regions)))
                    .Select(cell => NewRun(probe, cell)),
            ];
            ClimbAll(runs);
        }

        var floor = Total(runs) - Negligible;
        var sequences = runs.Select(run => run.ToSequence())
            .Select(sequence =>
                sequence with
                {
                    Levels = [.. sequence.Levels.Where(level => level.LogProbability >= floor || Levels is not null)],
                }
            );
        var survey = new Survey([.. sequences.OrderByDescending(sequence => sequence.LogProbability)], regions, more, probe.HighestMeasure);
        return new ShardReport { Steps = probe.Steps, Blocks = [survey.ToBytes()] };
    }

    private static double Total(List<AdaptiveSubset> runs) => LogSums.Shares([.. runs.Select(run => run.LogEstimate)]).LogTotal;

    /// <summary>Always raises the run whose level is likeliest, so that an impossible branch goes no deeper than it must.</summary>
    private static void ClimbAll(List<AdaptiveSubset> runs)
    {
        while (
            runs.Where(run => !run.IsDone).MaxBy(run => run.LogProbability) is { } likeliest
            && likeliest.LogProbability > Math.Max(Plan.LowestLogProbability, Total(runs) - Negligible)
        )
        {
            likeliest.Rise();
        }

        runs.ForEach(run => run.Dispose());
    }

    private AdaptiveSubset NewRun(LimitStateProbe probe, Cell cell) => new(probe, cell, Chains, Survival, Levels);
}
