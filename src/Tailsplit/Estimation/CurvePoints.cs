using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Estimation;

/// <summary>Makes a point of a curve, with a return period if paths start in the steady state.</summary>
internal static class CurvePoints
{
    /// <summary>The threshold is on the turned measure.</summary>
    public static CurvePoint At(Event question, double threshold, double probability, Interval? interval, bool isStationary)
    {
        double? Period(double chance) =>
            isStationary
            && question.Question.Horizon / (question.IsAveraged ? chance : -Portable.Log1p(-chance))
                is > 0
                    and < double.PositiveInfinity
                    and var period
                ? period
                : null;
        return new CurvePoint(
            ((question.Measure?.Sign ?? 1) * threshold) + 0.0,
            probability,
            interval,
            Period(probability),
            interval is { } ends && (Period(ends.High), Period(ends.Low)) is ({ } shortest, { } longest)
                ? new Interval(shortest, longest)
                : null
        );
    }
}
