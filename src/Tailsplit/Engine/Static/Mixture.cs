using System.Runtime.CompilerServices;
using Tailsplit.Numerics;

namespace Tailsplit.Engine.Static;

/// <summary>Draws each particle from a mixture, and keeps those in the event with the likelihood ratio as their weight.</summary>
/// <param name="Mixture">The law to draw from.</param>
/// <param name="LogUnit">The logarithm of the ratio that counts as a weight of 1: about that of the event's probability.</param>
internal sealed record DrawMixture(MixtureComponent[] Mixture, double LogUnit) : Goal
{
    /// <summary>
    /// All the draws with less weight than this add less than it to the estimate's unit, whatever the model says of them. So one that
    /// is absurdly far out need not be evaluated, nor be a number.
    /// </summary>
    public const double NegligibleWeight = 1e-10;
}

/// <summary>One part of a mixture in standard normal space: a normal law of diagonal and low-rank shape, at a few sizes.</summary>
/// <param name="Share">Its probability.</param>
/// <param name="Mean">Its centre.</param>
/// <param name="Scales">Each coordinate's factor, which applies last.</param>
/// <param name="Axes">Orthonormal directions.</param>
/// <param name="Stretches">The factor along each of them.</param>
internal sealed record MixtureComponent(double Share, double[] Mean, double[] Scales, double[][] Axes, double[] Stretches)
{
    /// <summary>
    /// The sizes, and their shares. The wider ones give the law heavy tails, as Student's would, but in many dimensions, where they
    /// are wasted, they cost no more than their share.
    /// </summary>
    public static IReadOnlyList<(double Factor, double Share)> Sizes { get; } = [(1, 0.7), (1.35, 0.22), (1.9, 0.08)];

    public static MixtureComponent Round(double share, double[] mean, double scale = 1) =>
        new(share, mean, [.. mean.Select(_ => scale)], [], []);

    /// <summary>
    /// At each size, the logarithm of its share of the density at the centre, less the constant that all normal laws have.
    /// </summary>
    public double[] LogPeaks()
    {
        var logVolume = Scales.Concat(Stretches).Sum(Portable.Log);
        return [.. Sizes.Select(size => Portable.Log(Share * size.Share) - logVolume - (Mean.Length * Portable.Log(size.Factor)))];
    }

    /// <summary>Mahalanobis' distance, squared. <paramref name="scaled"/> is room to work in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double SquaredDistance(double[] point, double[] scaled)
    {
        var sum = 0.0;
        for (var source = 0; source < point.Length; source++)
        {
            scaled[source] = (point[source] - Mean[source]) / Scales[source];
            sum += scaled[source] * scaled[source];
        }

        for (var axis = 0; axis < Axes.Length; axis++)
        {
            var along = Geometry.Dot(scaled, Axes[axis]);
            sum += along * along * ((1 / (Stretches[axis] * Stretches[axis])) - 1);
        }

        return sum;
    }
}
