using Tailsplit.Numerics;
using Tailsplit.Problems;
using Tailsplit.Stages;

namespace Tailsplit.Results;

/// <summary>The tail curve over the replicates, with return periods where the starts are stationary.</summary>
internal sealed class CurveTally(Problem problem, CurveGrid? grid)
{
    private const double LargestError = 0.25;

    private readonly Moments[] points = [.. (grid?.Points ?? []).Select(_ => new Moments())];

    public void Add(double[]? curve)
    {
        foreach (var (moments, value) in points.Zip(curve ?? []))
        {
            moments.Add(value);
        }
    }

    /// <summary>Leaves out the points that too few replicates know about. The target's own point is the estimate.</summary>
    public CurvePoint[] ToPoints(double estimate, Interval? interval)
    {
        var measure = problem.Event.Measure;
        return
        [
            .. points.Zip(grid?.Points ?? [])
                .Where(each => each.Second == measure!.Threshold || (each.First.Mean is > 0 and < 1.5 && IsKnown(each.First)))
                .Select(each => each.Second == measure!.Threshold
                    ? Point(measure.Sign * each.Second, estimate, interval)
                    : Point(measure.Sign * each.Second, Math.Min(1, each.First.Mean), each.First.Interval())),
        ];
    }

    private static bool IsKnown(Moments point) => point.Count < 8 || (point.RelativeError <= LargestError && point.EffectiveCount >= Math.Min(0.3 * point.Count, 50));

    private CurvePoint Point(double threshold, double probability, Interval? interval) => new(
        threshold + 0.0,
        probability,
        interval,
        Period(probability),
        interval is { } ends && (Period(ends.High), Period(ends.Low)) is ({ } shortest, { } longest) ? new Interval(shortest, longest) : null);

    private double? Period(double probability)
    {
        var period = problem.Event.Question.Horizon / (problem.Kind == EventKind.TimeAverage ? probability : -Portable.Log1p(-probability));
        return problem.StartsStationary && period is > 0 and < double.PositiveInfinity ? period : null;
    }
}
