namespace Tailsplit.Numerics;

/// <summary>Single standard normal scores, for the few that are needed outside a kernel.</summary>
internal static class NormalScores
{
    private const double LogHalf = -0.6931471805599453;

    public static double Draw(StreamKey key, long index) => WithTail(Portable.Log(key.Uniform(index)));

    /// <summary>The logarithm of the probability above a score.</summary>
    public static double LogTail(double score) =>
        Gaussian<Scalar>.LogTail(score).Value is var near && score < 0 ? Portable.LogComplement(near) : near;

    /// <summary>The score above which lies a probability of this logarithm.</summary>
    public static double WithTail(double logTail) =>
        logTail < LogHalf
            ? Gaussian<Scalar>.UpperQuantile(logTail).Value
            : -Gaussian<Scalar>.UpperQuantile(Portable.LogComplement(Math.Min(logTail, -1e-300))).Value;
}
