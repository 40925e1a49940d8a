using System.Numerics;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Tuning.Learning;

/// <summary>
/// The map of the unit disc that stretches its edge in proportion to the density of some angles, so that they lie evenly
/// on the image (Lagnoux and Lezaud, Appendix C). It keeps the centre, and the edge's length.
/// </summary>
internal sealed class ConformalMap
{
    /// <summary>Over ten to a period of the highest harmonic.</summary>
    private const int Points = 256;

    /// <summary>The density is smoothed, so higher ones hold next to nothing.</summary>
    private const int Harmonics = 24;

    /// <summary>The exponential of a series has more terms than the series.</summary>
    private const int Powers = 96;

    /// <summary>Where nothing was seen the density is only known to be small, and its logarithm would crush the edge.</summary>
    private const double EvenShare = 0.1;

    /// <summary>The usual rule for a kernel estimate: its width shrinks as the fifth root of the count.</summary>
    private const double ConcentrationPower = 0.4;

    private readonly Complex[] derivative = new Complex[Powers];

    /// <param name="density">At evenly spaced angles from 0, with a mean of 1.</param>
    /// <param name="strength">1 for the whole stretch, 0 for none.</param>
    public ConformalMap(double[] density, double strength = 1)
    {
        double[] logs = [.. density.Select(value => strength * Portable.Log(value))];
        var excess = Portable.Log(logs.Average(Portable.Exp));

        // The Schwarz integral of the logarithm, as a power series: its kernel is 1 + 2 z / w + 2 (z / w)^2 + ...
        Complex[] schwarz = [.. Enumerable.Range(0, Harmonics + 1).Select(order => Coefficient(logs, order))];
        derivative[0] = Portable.Exp(schwarz[0].Real - excess);
        for (var power = 1; power < Powers; power++)
        {
            for (var order = 1; order <= Math.Min(power, Harmonics); order++)
            {
                derivative[power] += schwarz[order] * derivative[power - order] * ((double)order / power);
            }
        }
    }

    public static Complex Turn(double angle) => Circular<Scalar>.Of(angle) is var (sine, cosine) ? new(cosine.Value, sine.Value) : default;

    public static double Angle(Complex point) => Circular<Scalar>.Atan2(point.Imaginary, point.Real).Value;

    /// <summary>The von Mises kernel estimate, at evenly spaced angles and with a mean of 1.</summary>
    public static double[] Density(IReadOnlyList<double> angles)
    {
        var (concentration, seen) = (2 * Portable.Pow(angles.Count, ConcentrationPower), angles.Select(Turn).ToArray());
        double[] sums =
        [
            .. Circle().Select(point => seen.Sum(other => Portable.Exp(concentration * ((point * Complex.Conjugate(other)).Real - 1)))),
        ];
        var mean = sums.Average();
        return [.. sums.Select(sum => EvenShare + ((1 - EvenShare) * sum / mean))];
    }

    /// <summary>For values at evenly spaced angles, the c of their Fourier series: the sum of Re(c exp(i order angle)).</summary>
    public static Complex Coefficient(double[] values, int order) =>
        values.Select((value, point) => value * Turn(-2 * Math.PI * point * order / values.Length)).Aggregate(Complex.Add)
        * ((order == 0 ? 1.0 : 2.0) / values.Length);

    public Complex At(Complex point) =>
        derivative.Index().Reverse().Aggregate(Complex.Zero, (sum, term) => (sum + (term.Item / (term.Index + 1.0))) * point);

    /// <summary>
    /// The distance to the image of the edge, in evenly spaced directions. Null if some direction meets it more than once.
    /// </summary>
    public double[]? Radii()
    {
        Complex[] edge = [.. Circle().Select(At)];
        static double Cross(Complex left, Complex right) => (left.Real * right.Imaginary) - (left.Imaginary * right.Real);
        var sides = edge.Select((from, point) => (From: from, To: edge[(point + 1) % Points])).ToArray();
        return sides.Any(side => !(Cross(side.From, side.To) > 0))
            ? null
            :
            [
                .. Circle()
                    .Select(ray =>
                        sides
                            .Where(side => Cross(side.From, ray) >= 0 && Cross(side.To, ray) < 0)
                            .Select(side => Cross(side.From, side.To) / Cross(ray, side.To - side.From))
                            .First()
                    ),
            ];
    }

    private static IEnumerable<Complex> Circle() => Enumerable.Range(0, Points).Select(point => Turn(2 * Math.PI * point / Points));
}
