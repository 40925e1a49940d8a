using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Methods.Static.Regions;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Static.Subset;

/// <summary>What a survey found.</summary>
/// <param name="Sequences">One for each cell, the largest part of the event first.</param>
/// <param name="HiddenRegions">The parts of the event that no score leads to.</param>
/// <param name="MoreHiddenRegions">Whether there were more of those than can be kept.</param>
/// <param name="HighestMeasure">The highest that any particle reached.</param>
internal sealed record Survey(SubsetSequence[] Sequences, HiddenRegion[] HiddenRegions, bool MoreHiddenRegions, double HighestMeasure)
{
    /// <summary>What the search for design points found.</summary>
    public FailureRegion[] Regions { get; init; } = [];

    public static Survey Of(Outcome trial) => SurveyCodec.FromBytes(trial.Blocks[0]);

    /// <summary>Runs a command that reports a survey, as a whole trial.</summary>
    public static async Task<Outcome> RunAsync(Population population, ShardCommand command)
    {
        var report = await population.RunAloneAsync(command);
        return new Outcome
        {
            LogEstimate = double.NegativeInfinity,
            Steps = report.Steps,
            Blocks = report.Blocks,
        };
    }
}

/// <summary>The trial that runs a survey. It is many short stages, so it stays on one shard.</summary>
internal sealed record SubsetScout(double Survival, double[]? Levels, SearchEffort Effort) : Plan
{
    public override string Method => "subset";

    public override Task<Outcome> RunAsync(Population population) =>
        Survey.RunAsync(population, new SubsetSurvey(Particles / MarkovMove.Length, Survival, Levels, Effort, population.NextKey()));
}

/// <summary>Climbs every branch of the target, looks for parts of the event that the climbs missed, and climbs those too.</summary>
internal sealed record SubsetSurvey(int Chains, double Survival, double[]? Levels, SearchEffort Effort, StreamKey Key) : ShardCommand
{
    /// <summary>A climb stops this far below the logarithm of the whole probability: what lies above can no longer matter.</summary>
    private const double Negligible = 9;

    public override ShardReport Run(IModel model, Block block, CancellationToken cancellation)
    {
        var probe = new LimitStateProbe((ILimitState)model, Key, cancellation);
        var runs = Enumerable.Range(0, probe.Model.BranchCount).Select(branch => NewRun(probe, new Cell(branch, -1, []))).ToList();
        ClimbAll(runs);
        var wide = new LimitStateProbe(probe.Model, Key.Child(-1), cancellation);
        var (found, search) = (
            new RegionSearch(wide, Effort).Run(),
            new HiddenRegionSearch(probe, [.. runs.Select(run => run.ToSequence())])
        );
        var (regions, more) = Levels is null && !Effort.IsFrugal ? search.Run(found) : ([], search.MissesAny(found));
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
        return new ShardReport { Steps = probe.Steps + wide.Steps, Blocks = [(survey with { Regions = found }).ToBytes()] };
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

    private AdaptiveSubset NewRun(LimitStateProbe probe, Cell cell) => new(probe, cell, Chains, Survival, Levels, Effort.IsFrugal);
}
