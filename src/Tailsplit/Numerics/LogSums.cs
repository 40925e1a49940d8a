namespace Tailsplit.Numerics;

/// <summary>Sums of probabilities that are kept as logarithms.</summary>
internal static class LogSums
{
    public static double Add(double first, double second) =>
        Math.Max(first, second) is var higher && double.IsInfinity(higher)
            ? higher
            : higher + Portable.Log1p(Portable.Exp(-Math.Abs(first - second)));

    /// <summary>Each probability over the sum of them all, and that sum's logarithm.</summary>
    public static (double[] Shares, double LogTotal) Shares(double[] logs)
    {
        var highest = logs.Max();
        var weights = Array.ConvertAll(logs, log => double.IsFinite(highest) ? Portable.Exp(log - highest) : 1);
        var total = weights.Sum();
        return (Array.ConvertAll(weights, weight => weight / total), highest + Portable.Log(total));
    }
}
