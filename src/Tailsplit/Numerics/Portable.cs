namespace Tailsplit.Numerics;

/// <summary>Functions of one number that give the same bits on every platform, which <see cref="Math"/> does not promise.</summary>
internal static class Portable
{
    public static double Exp(double x) => Elementary<Scalar>.Exp(x).Value;

    public static double Expm1(double x) => Elementary<Scalar>.Expm1(x).Value;

    public static double Log(double x) => Elementary<Scalar>.Log(x).Value;

    public static double Log1p(double x) => Elementary<Scalar>.Log1p(x).Value;

    public static double Pow(double x, double y) => Elementary<Scalar>.Pow(x, y).Value;

    /// <summary>log(1 - exp(x)): from the logarithm of a probability to that of its complement.</summary>
    public static double LogComplement(double x) => Elementary<Scalar>.LogComplement(x).Value;
}
