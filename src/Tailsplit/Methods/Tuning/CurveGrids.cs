using Tailsplit.Engine;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Tuning;

/// <summary>Chooses the thresholds of the tail curve. The target's own is always one of them.</summary>
internal static class CurveGrids
{
    private const int Points = 32;

    /// <summary>From an ordinary value of the measure up to the threshold, and this fraction of the way again beyond it.</summary>
    public static CurveGrid? UpTo(ProblemSpec problem, double? usual = null, double beyond = 0) =>
        problem.Event.Measure is { } measure && (usual ?? problem.Usual(measure.Value)) is var from && from < measure.Threshold
            ? Between(
                measure,
                from,
                measure.Threshold
                    + (beyond * (measure.Threshold < 0 && from < 4 * measure.Threshold ? -2 * measure.Threshold : measure.Threshold - from))
            )
            : null;

    /// <summary>
    /// Round numbers between two values of the turned measure; evenly spaced, and half of them on a log scale if they span decades.
    /// </summary>
    public static CurveGrid? Between(Measure measure, double from, double to)
    {
        if (!double.IsFinite(to - from) || to <= from)
        {
            return null;
        }

        var decades = Math.Sign(from) == Math.Sign(to) && Math.Abs(Math.Log10(to / from)) > 1.3;
        var points = Enumerable
            .Range(1, Points)
            .Select(index =>
            {
                var logarithmic = decades && (index % 2 == 1 || index == Points);
                var point = logarithmic
                    ? from * Numerics.Portable.Pow(to / from, (double)index / Points)
                    : from + ((to - from) * index / Points);
                return Round(point, logarithmic ? Math.Abs(point) / 20 : (to - from) / Points / 2);
            });
        return new CurveGrid(
            [.. points.Where(point => point > from && point <= to).Append(measure.Threshold).Distinct().Order()],
            measure.Strict
        );
    }

    private static double Round(double value, double tolerance)
    {
        var digits =
            value == 0 ? 1 : (int)Math.Clamp(Math.Floor(Math.Log10(Math.Abs(value))) - Math.Floor(Math.Log10(tolerance)) + 1, 1, 17);
        var culture = System.Globalization.CultureInfo.InvariantCulture;
        return double.Parse(value.ToString($"G{digits}", culture), culture);
    }
}
