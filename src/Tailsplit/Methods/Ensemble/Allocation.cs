using Tailsplit.Numerics;

namespace Tailsplit.Methods.Ensemble;

/// <summary>Shares out an ensemble's places.</summary>
internal static class Allocation
{
    /// <summary>
    /// This share of the places goes by weight alone. It bounds the harm of a wrong forecast, and keeps the curve's common end.
    /// </summary>
    private const double Even = 0.03;

    /// <summary>In proportion to weight times promise, but for a share that goes by weight alone.</summary>
    public static double[] ExpectedChildren(double[] weights, double[] logPromises, int places)
    {
        var steered = LogSums.Shares([.. weights.Zip(logPromises, (weight, promise) => Portable.Log(weight) + promise)]).Shares;
        var total = weights.Sum();
        return [.. weights.Zip(steered, (weight, share) => places * (((1 - Even) * share) + (Even * weight / total)))];
    }

    /// <summary>The chances, in proportion to weight but at most 1, with which this many of the particles stay.</summary>
    public static double[] ChancesToStay(double[] weights, int places)
    {
        if (weights.Length <= places)
        {
            return Array.ConvertAll(weights, _ => 1.0);
        }

        double[] rising = [.. weights.Order()];
        var (sum, cut) = (0.0, 0.0);
        for (var light = 0; light < rising.Length; light++)
        {
            sum += rising[light];
            var left = places - (rising.Length - 1 - light);
            cut = left > 0 && rising[light] * left <= sum ? sum / left : cut;
        }

        return Array.ConvertAll(weights, weight => Math.Min(1, weight / cut));
    }
}
