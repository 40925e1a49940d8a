namespace Tailsplit.Numerics;

/// <summary>Single standard normal scores, for the few that are needed outside a kernel.</summary>
internal static class NormalScores
{
    private const double LogHalf = -0.6931471805599453;

    public static double Draw(StreamKey key, long index) => WithTail(Portable.Log(key.Uniform(index)));

    /// <summary>The logarithm of the probability above a score.</summary>
    public static double LogTail(double score) =>
        Gaussian<Scalar>.LogTail(score).Value is var near && score < 0 ? Portable.LogComplement(near) : near;

    /// <summary>The logarithm of the probability that this many scores lie further than a radius from the origin.</summary>
    public static double LogBeyond(double radius, int count) =>
        radius > 0 ? LogTails.Gamma(count / 2.0, Portable.Log(radius * radius / 2)).Upper : 0;

    /// <summary>The radius beyond which this many scores lie with a probability of this logarithm.</summary>
    public static double RadiusWith(double logTail, int count) =>
        Math.Sqrt(2 * Portable.Exp(SolvedQuantiles.LogGamma(count / 2.0, WithTail(logTail))));

    /// <summary>The score above which lies a probability of this logarithm.</summary>
    public static double WithTail(double logTail) =>
        logTail < LogHalf
            ? Gaussian<Scalar>.UpperQuantile(logTail).Value
            : -Gaussian<Scalar>.UpperQuantile(Portable.LogComplement(Math.Min(logTail, -1e-300))).Value;
}
