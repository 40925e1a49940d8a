namespace Tailsplit.Numerics;

/// <summary>Exponentials and logarithms to about one unit in the last place. The polynomials are Chebyshev fits.</summary>
internal static class Elementary<T>
    where T : ILane<T>
{
    /// <summary>Adding this rounds to a whole number, and leaves it in the low bits.</summary>
    public const double Rounder = 6755399441055744;

    private const double Ln2High = 6.93147180369123816490e-01;
    private const double Ln2Low = 1.90821492927058770002e-10;
    private const double Log2E = 1.4426950408889634;
    private const ulong RootHalf = 0x3fe6a09e667f3bcd;
    private const ulong One = 0x3ffUL << 52;

    private static ReadOnlySpan<double> ExpTerms =>
        [
            0.5,
            0.1666666666666667,
            0.04166666666666667,
            0.008333333333326136,
            0.001388888888888375,
            0.00019841269874815834,
            2.480158732554432e-05,
            2.7557255406285044e-06,
            2.7557273647451087e-07,
            2.5105214474751413e-08,
            2.0914685161418067e-09,
        ];

    private static ReadOnlySpan<double> LogTerms =>
        [
            0.666666666666667,
            0.3999999999989889,
            0.28571428626253836,
            0.22222211089379496,
            0.1818289243253687,
            0.15331611722055008,
            0.14617807153417325,
        ];

    public static T Bits(ulong bits) => BitConverter.UInt64BitsToDouble(bits);

    public static T Negate(T x) => x ^ -0.0;

    public static T Abs(T x) => x & Bits(ulong.MaxValue >> 1);

    /// <summary>NaN passes through.</summary>
    public static T Clamp(T x, double low, double high) => T.Higher(low, T.Lower(high, x));

    /// <summary>Estrin's scheme: as many operations as Horner's, but they need not wait for one another.</summary>
    public static T Polynomial(T x, ReadOnlySpan<double> terms)
    {
        var square = x * x;
        var fourth = square * square;
        var first = (terms.Length - 1) & ~3;
        var sum = Cubic(x, square, terms[first..]);
        for (first -= 4; first >= 0; first -= 4)
        {
            sum = T.Fma(sum, fourth, Cubic(x, square, terms.Slice(first, 4)));
        }

        return sum;
    }

    public static T Exp(T x) => Rebuild(Reduce(Clamp(x, -746, 710)));

    public static T Expm1(T x)
    {
        var (twos, rest) = Reduce(Clamp(x, -50, 710));
        var half = PowerOfTwo(twos - 1);
        return T.Fma(half, ExpOfSmall(rest), half - 0.5) * 2;
    }

    public static T Log(T x)
    {
        var (twos, mantissa) = SplitAny(x);
        return WithEdges(x, Join(twos, mantissa));
    }

    /// <summary>The logarithm of a number known to be positive, finite and not subnormal.</summary>
    public static T LogOfNormal(T x)
    {
        var (twos, mantissa) = Split(x);
        return Join(twos, mantissa);
    }

    /// <summary>Such a number as a power of two times a mantissa within a factor sqrt(2) of 1.</summary>
    public static (T Twos, T Mantissa) Split(T x)
    {
        var shifted = T.IntegerAdd(x, Bits(One - RootHalf));
        return (
            ((shifted >> 52) | Bits(0x433UL << 52)) - ((1L << 52) + 1023),
            T.IntegerAdd(shifted & Bits((1UL << 52) - 1), Bits(RootHalf))
        );
    }

    public static T Log1p(T x)
    {
        var sum = x + 1;
        return WithEdges(sum, LogOfNormal(sum) + ((x - (sum - 1)) / sum));
    }

    public static T Log10(T x)
    {
        var (high, low) = LongLog(x);
        return WithEdges(x, T.Fma(high, 0.4342944819032518, T.Fma(low, 0.4342944819032518, high * 1.098319650216765e-17)));
    }

    /// <summary>Exact at the powers of two.</summary>
    public static T Log2(T x)
    {
        var (twos, mantissa) = SplitAny(x);
        return WithEdges(x, T.Fma(Join(0, mantissa), Log2E, twos));
    }

    /// <summary>log(1 - exp(x)) for x below 0, accurate at both ends.</summary>
    public static T LogComplement(T x) => ExpAndLogComplement(x).LogComplement;

    public static (T Exp, T LogComplement) ExpAndLogComplement(T x)
    {
        var (twos, rest) = Reduce(Clamp(x, -708, -1e-307));
        var (scale, small) = (PowerOfTwo(twos), ExpOfSmall(rest));
        var (exp, complement) = (T.Fma(scale, small, scale), Negate(T.Fma(scale, small, scale - 1)));
        var lost = T.Select(T.Less(exp, 0.5), (1 - complement - exp) / complement, 0);
        return (exp, LogOfNormal(complement) + lost);
    }

    public static T Tanh(T x)
    {
        var grown = Expm1(Clamp(Abs(x), 0, 20) * 2);
        return (grown / (grown + 2)) | (x & -0.0);
    }

    /// <summary>Whole powers of whole numbers come out exact, so that a discrete threshold is met.</summary>
    public static T Pow(T x, T y)
    {
        var (size, wholeY) = (Abs(x), T.Equal(T.Floor(y), y));
        var whole = wholeY & T.Equal(T.Floor(x), x) & T.Less(Abs(y), 64) & T.Less(size, 65536);
        var power = T.Select(whole, Abs(y), y);
        var (high, low) = LongLog(size);
        var product = power * WithEdges(size, high);
        var (twos, rest) = Reduce(Clamp(product, -746, 710));
        var error = T.Select(T.Less(Abs(product), 746), T.Fma(power, low, T.Fma(power, high, Negate(product))), 0);
        var result = Rebuild((twos, rest + error));
        result = T.Select(whole & T.Less(result, 1L << 50), T.Floor(result + 0.5), result);
        result = T.Select(whole & T.Less(y, 0), 1 / result, result);

        var signed = T.Select(T.Equal(T.Floor(y * 0.5), y * 0.5), result, Negate(result));
        result = T.Select(T.Less(x, 0), T.Select(wholeY, signed, double.NaN), result);
        return T.Select(T.Equal(y, 0) | T.Equal(x, 1), 1, result);
    }

    private static T Cubic(T x, T square, ReadOnlySpan<double> terms) =>
        terms.Length > 2 ? T.Fma(Linear(x, terms[2..]), square, Linear(x, terms)) : Linear(x, terms);

    private static T Linear(T x, ReadOnlySpan<double> terms) => terms.Length > 1 ? T.Fma(x, terms[1], terms[0]) : terms[0];

    private static T PowerOfTwo(T twos) => (twos + (Rounder + 1023)) << 52;

    private static (T Twos, T Remainder) Reduce(T x)
    {
        var twos = T.Fma(x, Log2E, Rounder) - Rounder;
        return (twos, T.Fma(twos, -Ln2Low, T.Fma(twos, -Ln2High, x)));
    }

    /// <summary>exp(x) - 1 for x within log(2) / 2 of 0.</summary>
    private static T ExpOfSmall(T x) => T.Fma(x * x, Polynomial(x, ExpTerms), x);

    /// <summary>Scales in two halves, so that underflow and overflow come out right.</summary>
    private static T Rebuild((T Twos, T Remainder) parts)
    {
        var half = T.Floor(parts.Twos * 0.5);
        var scale = PowerOfTwo(half);
        return T.Fma(scale, ExpOfSmall(parts.Remainder), scale) * PowerOfTwo(parts.Twos - half);
    }

    private static (T Twos, T Mantissa) SplitAny(T x)
    {
        var tiny = T.Less(x, 1e-300);
        var (twos, mantissa) = Split(T.Select(tiny, x * (1L << 60), x));
        return (twos - (tiny & 60), mantissa);
    }

    private static T Join(T twos, T mantissa)
    {
        var ratio = (mantissa - 1) / (mantissa + 1);
        var square = ratio * ratio;
        return T.Fma(twos, 0.6931471805599453, ratio * T.Fma(square, Polynomial(square, LogTerms), 2));
    }

    /// <summary>The logarithm as a sum of two numbers, for when its error would be magnified.</summary>
    private static (T High, T Low) LongLog(T x)
    {
        var (twos, mantissa) = SplitAny(x);
        var (below, above) = (mantissa - 1, mantissa + 1);
        var ratio = below / above;
        var ratioError = T.Fma(Negate(ratio), below, below - (ratio * 2)) / above;
        var square = ratio * ratio;
        var whole = twos * Ln2High;
        var first = whole + (ratio * 2);
        var second = whole - first + (ratio * 2) + T.Fma(twos, Ln2Low, T.Fma(ratio * square, Polynomial(square, LogTerms), ratioError * 2));
        var high = first + second;
        return (high, first - high + second);
    }

    private static T WithEdges(T x, T log) =>
        T.Select(
            T.Less(0, x),
            T.Select(T.Less(x, double.PositiveInfinity), log, x),
            T.Select(T.Equal(x, 0), double.NegativeInfinity, double.NaN)
        );
}
