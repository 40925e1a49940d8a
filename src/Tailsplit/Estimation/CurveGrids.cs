using Tailsplit.Engine;
using Tailsplit.Specification;

namespace Tailsplit.Estimation;

/// <summary>Chooses the thresholds of the tail curve. The target's own is always one of them.</summary>
internal static class CurveGrids
{
    /// <summary>Enough for a smooth plot, and few enough to bin cheaply.</summary>
    private const int Points = 32;

    /// <summary>How far a curve goes past the threshold where particles spread freely on both sides of it.</summary>
    public const double FarBeyond = 0.25;

    /// <summary>How far it goes where levels stop at the threshold, so that few particles get much further.</summary>
    public const double JustBeyond = 0.1;

    /// <summary>A threshold this many times nearer 0 than the usual value sets its own scale, since the measure may end at 0.</summary>
    private const int NearZeroRatio = 4;

    /// <summary>Over a wider span, even spacing would leave the small end bare.</summary>
    private const double LogScaleDecades = 1.3;

    /// <summary>A point on the log scale moves by at most one part in this many, which keeps it near its place.</summary>
    private const int RoundingParts = 20;

    /// <summary>Enough for any double.</summary>
    private const int RoundTripDigits = 17;

    /// <summary>From an ordinary value of the measure up to the threshold, and this fraction of the way again beyond it.</summary>
    public static CurveGrid? UpTo(ProblemSpec problem, double? usual = null, double beyond = 0)
    {
        if (problem.Event.Measure is not { } measure)
        {
            return null;
        }

        var (from, threshold) = (usual ?? problem.Usual(measure.Value), measure.Threshold);
        var way = threshold < 0 && from < NearZeroRatio * threshold ? -2 * threshold : threshold - from;
        return from < threshold ? Between(measure, from, threshold + (beyond * way)) : null;
    }

    /// <summary>
    /// Round numbers between two values of the turned measure; evenly spaced, and half of them on a log scale if they span decades.
    /// </summary>
    public static CurveGrid? Between(Measure measure, double from, double to)
    {
        if (!double.IsFinite(to - from) || to <= from)
        {
            return null;
        }

        var decades = Math.Sign(from) == Math.Sign(to) && Math.Abs(Math.Log10(to / from)) > LogScaleDecades;
        var points = Enumerable
            .Range(1, Points)
            .Select(index =>
            {
                var logarithmic = decades && (index % 2 == 1 || index == Points);
                var point = logarithmic
                    ? from * Numerics.Portable.Pow(to / from, (double)index / Points)
                    : from + ((to - from) * index / Points);
                return Round(point, logarithmic ? Math.Abs(point) / RoundingParts : (to - from) / Points / 2);
            });
        return new CurveGrid(
            [.. points.Where(point => point > from && point <= to).Append(measure.Threshold).Distinct().Order()],
            measure.Strict
        );
    }

    private static double Round(double value, double tolerance)
    {
        var digits =
            value == 0
                ? 1
                : (int)Math.Clamp(Math.Floor(Math.Log10(Math.Abs(value))) - Math.Floor(Math.Log10(tolerance)) + 1, 1, RoundTripDigits);
        var culture = System.Globalization.CultureInfo.InvariantCulture;
        return double.Parse(value.ToString($"G{digits}", culture), culture);
    }
}
