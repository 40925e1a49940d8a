using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Static.Subset;

/// <summary>Fits the law that an axial move draws from to a level's survivors.</summary>
internal static class AxisFit
{
    /// <summary>A smaller squared distance from the axis may be only rounding.</summary>
    private const double LeastAcross = 1e-8;

    /// <summary>Neither side of the law may vanish, or chains there could never move.</summary>
    private const double LeastSideRatio = 0.04;

    /// <summary>A proposal with a lighter tail than the true one would trap chains far out.</summary>
    private const double TailWidening = 1.1;

    /// <summary>A narrower law is lost in the rounding of a normal score.</summary>
    private const double LeastScale = 1e-14;

    /// <param name="states">A stage's states.</param>
    /// <param name="survivors">Those above the level.</param>
    /// <param name="direction">The axis.</param>
    /// <param name="bends">
    /// Whether to fit the level's curvature and the spread across the axis; else it is flat, and that spread is 1.
    /// </param>
    /// <returns>Null if the survivors have no spread to fit.</returns>
    public static Axis? Of(Block states, int[] survivors, double[] direction, bool bends)
    {
        var along = Array.ConvertAll(survivors, index => Geometry.Dot(states.State(index), direction));
        if (!bends || direction.Length == 1)
        {
            return Laplace(direction, along);
        }

        double[] across =
        [
            .. survivors.Select((index, rank) => Geometry.Dot(states.State(index), states.State(index)) - (along[rank] * along[rank])),
        ];
        var mean = across.Average();
        var offsets = Array.ConvertAll(across, each => each - mean);
        var bend = Geometry.Dot(offsets, along) / Geometry.Dot(offsets, offsets);
        return
            mean > LeastAcross
            && double.IsFinite(bend)
            && Laplace(direction, [.. along.Zip(across, (height, distance) => height - (bend * distance))]) is { } axis
            ? axis with
            {
                Bend = bend,
                Spread = Math.Sqrt(mean / (direction.Length - 1)),
            }
            : null;
    }

    /// <summary>The law of greatest likelihood, widened a little so that its tails cover the true ones.</summary>
    private static Axis? Laplace(double[] direction, double[] heights)
    {
        Array.Sort(heights);
        var (total, sum, least, axis) = (heights.Sum(), 0.0, double.PositiveInfinity, (Axis?)null);
        for (var rank = 0; rank < heights.Length; sum += heights[rank++])
        {
            var below = Math.Sqrt(Math.Max(0, (rank * heights[rank]) - sum) / heights.Length);
            var above = Math.Sqrt(Math.Max(0, total - sum - ((heights.Length - rank) * heights[rank])) / heights.Length);
            if (below + above < least)
            {
                least = below + above;
                axis = new Axis(
                    direction,
                    heights[rank],
                    Math.Max(below, LeastSideRatio * above) * least,
                    TailWidening * Math.Max(above, LeastSideRatio * below) * least,
                    0,
                    1
                );
            }
        }

        return axis is { Below: > LeastScale, Above: > LeastScale } ? axis : null;
    }
}
