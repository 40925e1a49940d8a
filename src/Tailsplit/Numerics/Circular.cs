namespace Tailsplit.Numerics;

/// <summary>Sines, cosines and arc tangents. The polynomials are Chebyshev fits.</summary>
internal static class Circular<T>
    where T : ILane<T>
{
    private static ReadOnlySpan<double> SineTerms =>
        [
            -0.16666666666666666,
            0.008333333333330936,
            -0.00019841269836740532,
            2.7557316093198404e-06,
            -2.5051129896450185e-08,
            1.5917988979397435e-10,
        ];

    private static ReadOnlySpan<double> CosineTerms =>
        [
            1,
            -0.5,
            0.041666666666666664,
            -0.0013888888888887389,
            2.48015872987544e-05,
            -2.755731726587808e-07,
            2.087614504941318e-09,
            -1.138254464534925e-11,
        ];

    private static ReadOnlySpan<double> ArcTerms =>
        [
            -0.3333333333333333,
            0.1999999999999548,
            -0.14285714284657894,
            0.11111111014561013,
            -0.09090904549884611,
            0.07692182535116648,
            -0.06664502215671447,
            0.058580687568615106,
            -0.05085030492810941,
            0.03921955253255129,
            -0.019162068915902577,
        ];

    /// <summary>NaN beyond 1e15, where neighbouring numbers lie a good part of a turn apart.</summary>
    public static (T Sine, T Cosine) Of(T angle)
    {
        var rounded = T.Fma(angle, 2 / Math.PI, Elementary<T>.Rounder);
        var quarters = T.Select(T.Less(Elementary<T>.Abs(angle), 1e15), rounded - Elementary<T>.Rounder, double.NaN);
        var rest = T.Fma(quarters, 1.4973849048591698e-33, T.Fma(quarters, -6.123233995736766e-17, T.Fma(quarters, -Math.PI / 2, angle)));
        var square = rest * rest;
        var (sine, cosine) = (
            T.Fma(rest * square, Elementary<T>.Polynomial(square, SineTerms), rest),
            Elementary<T>.Polynomial(square, CosineTerms)
        );
        var odd = T.Less(((rounded << 63) | 1), 0);
        var (sineSign, cosineSign) = (rounded >> 1 << 63, (rounded + 1) >> 1 << 63);
        return (T.Select(odd, cosine, sine) ^ sineSign, T.Select(odd, sine, cosine) ^ cosineSign);
    }

    public static T Atan2(T y, T x)
    {
        var (up, along) = (Elementary<T>.Abs(y), Elementary<T>.Abs(x));
        var steep = T.Less(along, up);
        var slope = T.Select(steep, along, up) / T.Select(steep, up, along);
        slope = T.Select(T.Equal(up, along), T.Less(0, up) & 1, slope);
        var far = T.Less(0.41421356237309503, slope);
        var small = T.Select(far, (slope - 1) / (slope + 1), slope);
        var square = small * small;
        var angle = T.Fma(small * square, Elementary<T>.Polynomial(square, ArcTerms), small) + (far & (Math.PI / 4));
        angle = T.Select(steep, (Math.PI / 2) - angle, angle);
        return T.Select(T.Less(x, 0), Math.PI - angle, angle) | (y & -0.0);
    }
}
