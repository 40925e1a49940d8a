using MathNet.Numerics.Distributions;

namespace Tailsplit.Numerics;

/// <summary>
/// The running mean, spread and skew of independent values, which may be as small as 1e-300 and any number of decades apart.
/// </summary>
internal sealed class Moments
{
    private const double NormalPoint = 1.959963984540054;

    // In units of a power of two near the largest value so far, so that cubes neither overflow nor vanish.
    private double unit;
    private double mean;
    private double squares;
    private double cubes;

    public long Count { get; private set; }

    public double Mean => mean * unit;

    /// <summary>One standard error over the mean; null if there is no telling.</summary>
    public double? RelativeError => Count < 2 || mean == 0 ? null : Math.Sqrt(squares / (Count - 1) / Count) / Math.Abs(mean);

    /// <summary>How many equal values would carry the mean as evenly as these do.</summary>
    public double EffectiveCount => mean == 0 ? 0 : Count / (1 + (squares / Count / (mean * mean)));

    /// <summary>The sample skewness, corrected for the sample's size; 0 if there is no telling.</summary>
    public double Skewness =>
        Count < 3 || squares == 0 ? 0 : Count * Math.Sqrt(Count - 1) / (Count - 2) * cubes / squares / Math.Sqrt(squares);

    /// <summary>The two-sided 95% point of Student's law, with the same digits on every machine.</summary>
    public static double Student(double freedom)
    {
        const double Z2 = NormalPoint * NormalPoint;
        return freedom < 8
            ? Math.Round(StudentT.InvCDF(0, 1, Math.Max(1, freedom), 0.975), 3)
            : NormalPoint
                * (
                    1
                    + (
                        (
                            ((Z2 + 1) / 4)
                            + (
                                ((((((5 * Z2) + 16) * Z2) + 3) / 96) + (((((((3 * Z2) + 19) * Z2) + 17) * Z2) - 15) / 384 / freedom))
                                / freedom
                            )
                        ) / freedom
                    )
                );
    }

    public void Add(double value)
    {
        if (Math.Abs(value) > 2 * unit)
        {
            var larger = Math.ScaleB(1, Math.ILogB(value));
            var ratio = unit / larger;
            (unit, mean, squares, cubes) = (larger, mean * ratio, squares * ratio * ratio, cubes * ratio * ratio * ratio);
        }

        var gap = (value == 0 ? 0 : value / unit) - mean;
        var move = gap / ++Count;
        var growth = gap * move * (Count - 1);
        (mean, squares, cubes) = (mean + move, squares + growth, cubes + (growth * move * (Count - 2)) - (3 * move * squares));
    }

    /// <summary>
    /// The 95% interval of a probability: Student's on the log scale, stretched towards whatever skew that does not allow for.
    /// </summary>
    /// <param name="stoppedOnError">
    /// Whether values were added until the error looked small enough, which favours a small spread. That costs about half the degrees of
    /// freedom.
    /// </param>
    public Interval? Interval(bool stoppedOnError = false)
    {
        if (RelativeError is not { } error)
        {
            return null;
        }

        // The first Edgeworth term of a studentised mean. The log scale already reaches t x t x error / 2 further up.
        var t = Student((Count - 1) / (stoppedOnError ? 2.0 : 1));
        var skew = Skewness * ((2 * t * t) + 1) / (6 * Math.Sqrt(Count));
        var (down, up) = (t + Math.Clamp(-skew, 0, t), t + Math.Clamp(skew - (t * t * error / 2), 0, t));
        return new Interval(Math.Min(1, Mean * Portable.Exp(-error * down)), Math.Min(1, Mean * Portable.Exp(error * up)));
    }
}
