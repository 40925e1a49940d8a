namespace Tailsplit.Numerics;

/// <summary>Quantiles with no closed form, as functions of the normal score z. Bad arguments give NaN.</summary>
internal static class SolvedQuantiles
{
    /// <summary>The logarithm of the gamma quantile of unit scale.</summary>
    public static double LogGamma(double shape, double z) =>
        shape > 0 ? Solve(y => LogTails.Gamma(shape, y), LogTail(z), z > 0, Portable.Log(shape), 1 / Math.Sqrt(shape)) : double.NaN;

    /// <summary>log(x / (1 - x)) of the beta quantile.</summary>
    public static double LogitBeta(double alpha, double beta, double z) => LogitBeta(alpha, beta, LogTail(z), z > 0);

    /// <summary>The inverse hyperbolic sine of Student's quantile.</summary>
    public static double AsinhStudent(double freedom, double z)
    {
        var logSize = (Portable.Log(freedom) - LogitBeta(freedom / 2, 0.5, Math.Min(LogTail(z) + 0.6931471805599453, -1e-17), false)) / 2;
        var size = Portable.Exp(logSize);
        return Math.CopySign(
            logSize > 20 ? logSize + 0.6931471805599453 : Portable.Log1p(size + (size * size / (1 + Math.Sqrt(1 + (size * size))))),
            z
        );
    }

    /// <summary>The lowest count whose distribution function reaches the probability with this logarithm.</summary>
    public static double Poisson(double rate, double logLower, double logUpper)
    {
        if (!(rate is >= 0 and < 1e15) || double.IsNaN(logLower))
        {
            return double.NaN;
        }

        if (rate == 0 || logLower <= -rate)
        {
            return 0;
        }

        if (rate < 200 && logUpper > -20)
        {
            double count = 0,
                mass = 1,
                sum = 1,
                wanted = Portable.Exp(logLower + rate);
            while (sum < wanted)
            {
                sum += mass *= rate / ++count;
            }

            return count;
        }

        // P(N <= k) is the upper tail of a gamma law of shape k + 1 at the rate.
        var logRate = Portable.Log(rate);
        bool Reaches(double k) =>
            k >= 0
            && LogTails.Gamma(k + 1, logRate) is var tails
            && (logUpper < logLower ? tails.Lower <= logUpper : tails.Upper >= logLower);
        var z = Gaussian<Scalar>.UpperQuantile(Math.Min(logLower, logUpper)).Value * (logUpper < logLower ? 1 : -1);
        double high = Math.Max(0, Math.Round(rate + (z * Math.Sqrt(rate)) + (((z * z) - 1) / 6))),
            low = high - 1;
        for (var step = 1.0; !Reaches(high); step *= 2)
        {
            (low, high) = (high, high + step);
        }

        for (var step = 1.0; Reaches(low); step *= 2)
        {
            (low, high) = (low - step, low);
        }

        while (high - low > 1)
        {
            var middle = Math.Floor((low + high) / 2);
            (low, high) = Reaches(middle) ? (low, middle) : (middle, high);
        }

        return high;
    }

    private static double LogTail(double z) => Gaussian<Scalar>.LogTail(z).Value;

    private static double LogitBeta(double alpha, double beta, double logTail, bool upper) =>
        alpha > 0 && beta > 0
            ? Solve(y => LogTails.Beta(alpha, beta, y), logTail, upper, Portable.Log(alpha / beta), Math.Sqrt((1 / alpha) + (1 / beta)))
            : double.NaN;

    /// <summary>Newton's method on one tail's logarithm, kept inside a bracket.</summary>
    private static double Solve(Func<double, LogTails> law, double logTail, bool upper, double y, double reach)
    {
        double low = double.NegativeInfinity,
            high = double.PositiveInfinity;
        reach = Math.Min(reach, 1);
        for (var round = 0; round < 300 && double.IsFinite(y + logTail); round++)
        {
            var tails = law(y);
            var tail = upper ? tails.Upper : tails.Lower;
            var excess = upper ? logTail - tail : tail - logTail;
            (low, high) = excess < 0 ? (y, high) : (low, y);
            var step = -excess * Portable.Exp(tail - tails.Density);
            if (Math.Abs(step) <= 1e-13 * (1 + Math.Abs(y)) || high - low <= 1e-15 * Math.Abs(y))
            {
                return double.IsFinite(step) ? Math.Clamp(y + step, low, high) : y;
            }

            var next = y + Math.Clamp(double.IsNaN(step) ? -excess * reach : step, -reach, reach);
            (y, reach) = (next > low && next < high ? next : (low + high) / 2, reach * 2);
        }

        return double.IsFinite(y + logTail) ? y : double.NaN;
    }
}
