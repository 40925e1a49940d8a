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

    /// <summary>The normal score with the same tail as this value of Student's law.</summary>
    public static double NormalOfStudent(double freedom, double t)
    {
        if (t == 0 || double.IsNaN(t))
        {
            return t;
        }

        var logit = Portable.Log(freedom) - (2 * Portable.Log(Math.Min(Math.Abs(t), double.MaxValue)));
        var logTail = LogTails.Beta(freedom / 2, 0.5, logit).Lower - 0.6931471805599453;
        return Math.CopySign(Gaussian<Scalar>.WithTail(logTail).Value, t);
    }

    /// <summary>The logarithm of Rice's quantile with sigma = 1.</summary>
    public static double LogRice(double offset, double z)
    {
        var rate = Math.Max(offset * offset / 2, 1e-300);
        var logHalfSquare = Solve(y => LogTails.Rice(rate, y), LogTail(z), z > 0, Portable.Log(rate + 1), 1 / Math.Sqrt(rate + 1));
        return offset >= 0 ? (logHalfSquare + 0.6931471805599453) / 2 : double.NaN;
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
