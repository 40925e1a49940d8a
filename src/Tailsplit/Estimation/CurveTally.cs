using Tailsplit.Engine;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Estimation;

/// <summary>The tail curve over the replicates, with return periods where the starts are stationary.</summary>
internal sealed class CurveTally(ProblemSpec problem, Plan? plan)
{
    private const double LargestError = 0.25;

    private readonly double[] thresholds = plan?.Grid?.Points ?? [];
    private readonly Moments[] points = [.. (plan?.Grid?.Points ?? []).Select(_ => new Moments())];

    /// <summary>In a threshold search, each replicate's own answer.</summary>
    private readonly List<double> levels = [];

    /// <summary>In a threshold search, the point of the curve next to the answer, whose precision is the one that counts.</summary>
    public Moments? Watched =>
        problem.Source.Probability is { } wanted
        && Array.FindLast(points, point => point.Mean > wanted) is { } point
        && points[^1].Mean <= wanted
            ? point
            : null;

    private Measure Measure => problem.Event.Measure!;

    private double Target => plan!.Scoring.Threshold ?? Measure.Threshold;

    public void Add(double[]? curve)
    {
        curve ??= new double[points.Length];
        foreach (var (moments, value) in points.Zip(curve))
        {
            moments.Add(value);
        }

        if (problem.Source.Probability is { } wanted)
        {
            levels.Add(Measure.Sign * (Crossing.Of(thresholds, curve, wanted) ?? thresholds[curve[0] > wanted ? ^1 : 0]));
        }
    }

    /// <summary>Leaves out the points that too few replicates know about. The target's own point is the estimate.</summary>
    public CurvePoint[] ToPoints(double estimate, Interval? interval) =>
        ToPoints(estimate, interval, point => point.Mean is > 0 and < 1.5 && IsKnown(point));

    /// <summary>The result itself, or in a threshold search the level that its curve gives.</summary>
    public Result Answer(Result result) =>
        problem.Source.Probability is { } wanted
            ? Crossing.Answer(result, ToPoints(result.Estimate!.Value, result.Interval, _ => true), wanted, [.. levels])
            : result;

    private static bool IsKnown(Moments point) =>
        point.Count < 8 || (point.RelativeError <= LargestError && point.EffectiveCount >= Math.Min(0.3 * point.Count, 50));

    private CurvePoint[] ToPoints(double estimate, Interval? interval, Func<Moments, bool> wanted) =>
        [
            .. points
                .Zip(thresholds)
                .Where(each => each.Second == Target || wanted(each.First))
                .Select(each =>
                    each.Second == Target
                        ? Point(each.Second, estimate, interval)
                        : Point(each.Second, Math.Min(1, each.First.Mean), each.First.Interval())
                ),
        ];

    private CurvePoint Point(double threshold, double probability, Interval? interval) =>
        new(
            (Measure.Sign * threshold) + 0.0,
            probability,
            interval,
            Period(probability),
            interval is { } ends && (Period(ends.High), Period(ends.Low)) is ({ } shortest, { } longest)
                ? new Interval(shortest, longest)
                : null
        );

    private double? Period(double probability)
    {
        var period = problem.Event.Question.Horizon / (problem.Event.IsAveraged ? probability : -Portable.Log1p(-probability));
        return problem.StartsStationary && period is > 0 and < double.PositiveInfinity ? period : null;
    }
}
