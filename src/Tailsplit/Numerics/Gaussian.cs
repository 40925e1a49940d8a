namespace Tailsplit.Numerics;

/// <summary>The standard normal law in logarithms, so that tails of 1e-300 keep their digits.</summary>
internal static class Gaussian<T>
    where T : ILane<T>
{
    private const double LogHalf = -0.6931471805599453;

    /// <summary>The logarithm of the smallest tail for which the quantile's polynomial holds.</summary>
    private const double LowestLogTail = -800;

    // erf(x) / x against x^2, by Taylor's series, for x within 1/4 of 0.
    private static ReadOnlySpan<double> ErfTerms =>
        [
            1.1283791670955126,
            -0.37612638903183754,
            0.11283791670955126,
            -0.026866170645131252,
            0.005223977625442188,
            -0.0008548327023450853,
            0.00012055332981789664,
            -1.492565035840625e-05,
            1.6462114365889248e-06,
        ];

    // r - z against 1 / sqrt(r), where r = sqrt(-2 log p) is at most 40; the error in z is below 1e-11.
    private static ReadOnlySpan<double> QuantileTerms =>
        [
            0.6581895987288269,
            0.5656282998564253,
            -0.028369425366325085,
            -0.029712106298508123,
            0.015159843638604007,
            -0.003989265573428255,
            0.0009495765280100303,
            -0.0006544953098313357,
            0.000476217708209848,
            -0.00016988932530323078,
            -8.242449687106952e-06,
            3.0202393398122475e-05,
            -4.835031116339497e-06,
            -1.8991441831544667e-05,
            2.9680640198871133e-05,
            -8.914023188540599e-06,
            -1.3654804411984822e-05,
            6.336257909042203e-06,
            4.836073095713014e-06,
            -2.7426057069753817e-06,
        ];

    // log Q(z) + z^2 / 2 - log u against 2 u - 1, where u = 3 / (3 + z).
    private static ReadOnlySpan<double> TailTerms =>
        [
            -1.4145790409504047,
            0.6985919295826196,
            0.07147343255233118,
            -0.0419279061101956,
            -0.01497896540281884,
            0.006896222196892417,
            0.003359582607455628,
            -0.0017796762398479445,
            -0.0007466875525600704,
            0.000558957641626782,
            0.00013409927763078681,
            -0.00017954769577200653,
            -5.734442492859555e-06,
            5.2390176162820325e-05,
            -9.855962601992543e-06,
            -1.2353360444271112e-05,
            5.723026883334976e-06,
            1.8542057816706473e-06,
            -1.9133096742066258e-06,
            1.9846582156770586e-08,
            3.998196511927625e-07,
            -8.397881450623659e-08,
            -4.0879763934153026e-08,
            1.4391827967942009e-08,
        ];

    /// <summary>The z at or above 0 whose upper tail has this logarithm.</summary>
    public static T UpperQuantile(T logTail)
    {
        var radius = T.Sqrt(logTail * -2);
        var place = T.Fma(1 / T.Sqrt(radius), 2.6192929382773804, -0.5398963042818737 * 2.6192929382773804);
        return radius - Elementary<T>.Polynomial(place, QuantileTerms);
    }

    /// <summary>The z on either side of 0 whose upper tail has this logarithm; NaN if that is above 0.</summary>
    public static T WithTail(T logTail)
    {
        var upper = T.Less(logTail, LogHalf);
        var size = UpperQuantile(T.Select(upper, T.Higher(logTail, LowestLogTail), Elementary<T>.LogComplement(logTail)));
        var inner = T.Select(T.Equal(logTail, LogHalf), 0, size ^ (~upper & -0.0));
        var edge = T.Select(T.Equal(logTail, 0), double.NegativeInfinity, double.NaN);
        return T.Select(T.Less(logTail, 0), T.Select(T.Equal(logTail, double.NegativeInfinity), double.PositiveInfinity, inner), edge);
    }

    public static T Erf(T x)
    {
        var far = Elementary<T>.Negate(Elementary<T>.Expm1(LogTail(x * 1.4142135623730951) - LogHalf)) | (x & -0.0);
        return T.Select(T.Less(Elementary<T>.Abs(x), 0.25), x * Elementary<T>.Polynomial(x * x, ErfTerms), far);
    }

    /// <summary>The logarithm of the tail beyond z, on its own side of 0.</summary>
    public static T LogTail(T z)
    {
        var place = 3 / (Elementary<T>.Abs(z) + 3);
        return T.Fma(z * -0.5, z, Elementary<T>.LogOfNormal(place) + Elementary<T>.Polynomial(T.Fma(place, 2, -1), TailTerms));
    }
}
