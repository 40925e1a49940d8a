using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Estimation;

/// <summary>What a reliability engineer asks of a static problem: its index, its sensitivities and its design points.</summary>
internal sealed class StaticTally(ProblemSpec problem, EventStudy? study)
{
    private const int MostDesignPoints = 8;

    private readonly (string Name, EventTally.RatioSums Sums)[] slopes =
    [
        .. (study?.Perturbations ?? []).Select(each => (each.Parameter, new EventTally.RatioSums())),
    ];
    private double unit;

    public void Add(double estimate, Outcome outcome)
    {
        unit = unit == 0 ? estimate : unit;
        foreach (var ((_, sums), slope) in slopes.Zip((outcome.Observed ?? []).Skip(estimate > 0 ? problem.Observed.Count : int.MaxValue)))
        {
            sums.Add(estimate / unit, slope);
        }
    }

    public Result Annotate(Result result) =>
        !problem.Event.IsStatic || problem.Source.Probability is not null
            ? result
            : result with
            {
                ReliabilityIndex = result.Estimate < 1 ? NormalScores.WithTail(Portable.Log(result.Estimate.Value)) : null,
                Sensitivities = slopes
                    .Select(each => (each.Name, Mean: each.Sums.ToMean()))
                    .Where(each => double.IsFinite(each.Mean.Estimate))
                    .ToDictionary(each => each.Name, each => each.Mean),
                DesignPoints = [.. (study?.Regions ?? []).Where(IsShown).Take(MostDesignPoints).Select(Describe)],
            };

    /// <summary>The search takes the edge's direction from the score, and a user's own importance need not follow the edge.</summary>
    private bool IsShown(FailureRegion region) =>
        region.IsDesignPoint && problem.Event.Importance is null && region.Values.Concat(region.Scores).All(double.IsFinite);

    private DesignPoint Describe(FailureRegion region) =>
        new(region.Distance, problem.Columns.Zip(region.Values).ToDictionary(), problem.Columns.Zip(region.Scores).ToDictionary());
}
