using System.Text.Json;
using System.Text.Json.Serialization;
using Tailsplit.Engine;
using Tailsplit.Models.Formula;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Static.Subset;

/// <summary>What a survey found.</summary>
/// <param name="Sequences">One for each cell, the largest part of the event first.</param>
/// <param name="HiddenRegions">The parts of the event that no score leads to.</param>
/// <param name="MoreHiddenRegions">Whether there were more of those than can be kept.</param>
/// <param name="HighestMeasure">The highest that any particle reached.</param>
internal sealed record Survey(SubsetSequence[] Sequences, HiddenRegion[] HiddenRegions, bool MoreHiddenRegions, double HighestMeasure)
{
    public static Survey Of(Outcome trial) => JsonSerializer.Deserialize(trial.Blocks[0], SurveyJson.Default.Survey)!;

    public double LogProbability() => SubsetPlan.Shares([.. Sequences.Select(sequence => sequence.LogProbability)]).LogTotal;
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

    private const double Deepest = -730;

    public override ShardReport Run(IModel model, Block block, CancellationToken cancellation)
    {
        var probe = new LimitStateProbe((SubsetModel)model, Key, cancellation);
        var runs = Enumerable.Range(0, probe.Model.BranchCount).Select(branch => AdaptiveSubset(probe, new Cell(branch, -1, []))).ToList();
        ClimbAll(runs);
        var (regions, more) = Levels is null ? new HiddenRegionSearch(probe, [.. runs.Select(run => run.ToSequence())]).Run() : ([], false);
        if (regions.Length > 0)
        {
            runs =
            [
                .. runs.Select(run => run.Cell with { HiddenRegions = regions })
                    .Concat(regions.Select((_, region) => new Cell(-1, region, regions)))
                    .Select(cell => AdaptiveSubset(probe, cell)),
            ];
            ClimbAll(runs);
        }

        var floor = Total(runs) - Negligible;
        var sequences = runs.Select(run => run.ToSequence())
            .Select(sequence =>
                sequence with
                {
                    Levels = [.. sequence.Levels.Where(subset => subset.LogProbability >= floor || Levels is not null)],
                }
            );
        var survey = new Survey([.. sequences.OrderByDescending(sequence => sequence.LogProbability)], regions, more, probe.HighestMeasure);
        return new ShardReport { Steps = probe.Steps, Blocks = [JsonSerializer.SerializeToUtf8Bytes(survey, SurveyJson.Default.Survey)] };
    }

    private static double Total(List<AdaptiveSubset> runs) => SubsetPlan.Shares([.. runs.Select(run => run.LogEstimate)]).LogTotal;

    /// <summary>Always raises the run whose level is likeliest, so that an impossible branch goes no deeper than it must.</summary>
    private static void ClimbAll(List<AdaptiveSubset> runs)
    {
        while (
            runs.Where(run => !run.IsDone).MaxBy(run => run.LogProbability) is { } likeliest
            && likeliest.LogProbability > Math.Max(Deepest, Total(runs) - Negligible)
        )
        {
            likeliest.Rise();
        }

        runs.ForEach(run => run.Dispose());
    }

    private AdaptiveSubset AdaptiveSubset(LimitStateProbe probe, Cell cell) => new(probe, cell, Chains, Survival, Levels);
}

/// <summary>The model as a survey uses it: each call has a stream of its own, and is billed.</summary>
internal sealed class LimitStateProbe(SubsetModel model, StreamKey key, CancellationToken cancellation)
{
    private int calls;

    public SubsetModel Model => model;

    public int Width => model.Width;

    public long Steps { get; private set; }

    public double HighestMeasure { get; private set; } = double.NegativeInfinity;

    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var sum = 0.0;
        for (var index = 0; index < left.Length; index++)
        {
            sum += left[index] * right[index];
        }

        return sum;
    }

    /// <summary>Null if the vector has no direction.</summary>
    public static double[]? Unit(double[] vector) =>
        vector.Max(Math.Abs) is var largest
        && double.IsNormal(largest)
        && Array.ConvertAll(vector, each => each / largest) is var scaled
        && Math.Sqrt(Dot(scaled, scaled)) is > 0 and var length
            ? Array.ConvertAll(scaled, each => each / length)
            : null;

    public StreamKey NextKey() => key.Child(calls++);

    /// <summary>
    /// Runs chains from this many of the parents, or from nothing, and returns the states that reach the goal's next level.
    /// </summary>
    public (Block States, Work Work) RunChains(Block? parents, int chains, MarkovMove goal)
    {
        var block = parents is null
            ? new Launch(0, chains, goal, Cull.None, default, false).Create(model)
            : Offspring.Balanced(chains, Cull.None.Apply(parents, Work.None).Weight, NextKey().Uniform()).Breed(parents);
        var work = model.Advance(block, goal, NextKey(), cancellation);
        Steps += work.Steps;
        HighestMeasure = Math.Max(HighestMeasure, Cull.None.Apply(block, work).HighestMeasure);
        return (block, work);
    }

    public Reading[] Read(Cell cell, int count, Action<int, double[]> place)
    {
        Steps += count;
        return model.Read(cell, count, place, cancellation);
    }
}

[JsonSourceGenerationOptions(NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals)]
[JsonSerializable(typeof(Survey))]
internal sealed partial class SurveyJson : JsonSerializerContext;
