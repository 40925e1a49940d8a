namespace Tailsplit.Numerics;

/// <summary>Sums over short vectors, always in one order, since vector widths differ between processors.</summary>
internal static class Linear
{
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var sum = 0.0;
        for (var index = 0; index < left.Length; index++)
        {
            sum += left[index] * right[index];
        }

        return sum;
    }

    public static void AddScaled(Span<double> sum, double factor, ReadOnlySpan<double> values)
    {
        for (var index = 0; index < sum.Length; index++)
        {
            sum[index] += factor * values[index];
        }
    }
}
