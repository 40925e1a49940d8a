using System.Runtime.CompilerServices;
using Tailsplit.Engine.Static;
using Tailsplit.Numerics;
using static Tailsplit.Numerics.Geometry;

namespace Tailsplit.Methods.Static.Importance;

/// <summary>
/// Fits one normal law to weighted points. It keeps only what stands out from the noise, which in many dimensions is little.
/// </summary>
internal static class ComponentFit
{
    /// <summary>Beyond this many sources a covariance costs too much, and the only axis is the mean's own direction.</summary>
    private const int WidestCovariance = 128;
    private const int MostAxes = 8;

    /// <summary>A covariance says little with fewer independent points than this for each source.</summary>
    private const double PointsPerSource = 3;

    /// <summary>A coordinate whose spread is this many standard errors from the others' keeps it unshrunk.</summary>
    private const double Outlier = 3.5;

    /// <summary>An axis that gains less than this in log likelihood is not worth its arithmetic.</summary>
    private const double LeastGain = 0.01;

    /// <summary>Keeps a law that is fitted to copies of a few points from having no width.</summary>
    private const double LeastVariance = 1e-14;

    /// <param name="points">Points of the event.</param>
    /// <param name="weights">How much of each belongs to this component.</param>
    /// <param name="independent">How many independent points all of them are worth.</param>
    /// <param name="direction">If given, the mean lies along it and it is the only axis, which leaves little to estimate.</param>
    public static MixtureComponent Of(double[][] points, double[] weights, double independent, double[]? direction = null)
    {
        var (total, width) = (weights.Sum(), points[0].Length);
        var (mean, count) = (new double[width], Math.Max(1, independent * total / points.Length));
        for (var index = 0; index < points.Length; index++)
        {
            Add(mean, points[index], weights[index] / total);
        }

        mean = direction is null ? mean : Times(direction, Dot(mean, direction));
        var deviations = Deviations(points, weights, total, mean);
        var scales = Scales(deviations, count);
        Standardise(deviations, scales);
        var (axes, rest) =
            direction is null && width <= WidestCovariance && count >= PointsPerSource * width ? PrincipalAxes(deviations, count)
            : width > 1 && Unit([.. mean.Zip(scales, (centre, scale) => centre * scale)]) is { } normal ? AlongMean(deviations, normal)
            : ([], 1);
        return new MixtureComponent(
            total / points.Length,
            mean,
            Times(scales, Math.Sqrt(rest)),
            [.. axes.Select(axis => axis.Vector)],
            [.. axes.Select(axis => Math.Sqrt(axis.Variance / rest))]
        );
    }

    /// <summary>From the mean, and times the root of the weight, so that plain sums of products are covariances.</summary>
    private static double[][] Deviations(double[][] points, double[] weights, double total, double[] mean)
    {
        var deviations = new List<double[]>();
        for (var index = 0; index < points.Length; index++)
        {
            if (weights[index] > 0)
            {
                deviations.Add(new double[mean.Length]);
                Add(deviations[^1], points[index], Math.Sqrt(weights[index] / total));
                Add(deviations[^1], mean, -Math.Sqrt(weights[index] / total));
            }
        }

        return [.. deviations];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Standardise(double[][] deviations, double[] scales)
    {
        foreach (var deviation in deviations)
        {
            for (var source = 0; source < scales.Length; source++)
            {
                deviation[source] /= scales[source];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Variances(double[][] deviations)
    {
        var variances = new double[deviations[0].Length];
        foreach (var deviation in deviations)
        {
            for (var source = 0; source < variances.Length; source++)
            {
                variances[source] += deviation[source] * deviation[source];
            }
        }

        return variances;
    }

    /// <summary>The logarithms of the variances are shrunk towards their median, as James and Stein would.</summary>
    private static double[] Scales(double[][] deviations, double count)
    {
        var logs = Array.ConvertAll(Variances(deviations), variance => Portable.Log(Math.Max(variance, LeastVariance)));
        var (middle, noise) = (logs.Order().ElementAt(logs.Length / 2), 2 / count);
        bool StandsOut(double log) => (log - middle) * (log - middle) > Outlier * Outlier * noise;
        var scatter = logs.Where(log => !StandsOut(log)).Average(log => (log - middle) * (log - middle));
        var kept = scatter > noise ? 1 - (noise / scatter) : 0;
        return Array.ConvertAll(logs, log => Portable.Exp((StandsOut(log) ? log : middle + (kept * (log - middle))) / 2));
    }

    private static ((double Variance, double[] Vector)[] Axes, double Others) AlongMean(double[][] deviations, double[] axis)
    {
        var along = deviations.Sum(deviation => Dot(deviation, axis) * Dot(deviation, axis));
        return (
            [(Math.Max(along, LeastVariance), axis)],
            Math.Max((Variances(deviations).Sum() - along) / (axis.Length - 1), LeastVariance)
        );
    }

    /// <summary>
    /// The eigenvectors outside the band that noise alone would fill (Marchenko and Pastur), and the others' mean variance.
    /// </summary>
    private static ((double Variance, double[] Vector)[] Axes, double Others) PrincipalAxes(double[][] deviations, double count)
    {
        var covariance = Array.ConvertAll(deviations[0], _ => new double[deviations[0].Length]);
        foreach (var deviation in deviations)
        {
            for (var row = 0; row < deviation.Length; row++)
            {
                Add(covariance[row], deviation, deviation[row]);
            }
        }

        var all = Matrices.Eigen(covariance).Select(each => (Variance: Math.Max(each.Value, LeastVariance), each.Vector)).ToArray();
        var (middle, band) = (all.Select(each => each.Variance).Order().ElementAt(all.Length / 2), Math.Sqrt(all.Length / count));
        double Gain(double variance) => ((variance / middle) - 1 - Portable.Log(variance / middle)) / 2;
        var axes = all.Where(each => Math.Abs(Math.Sqrt(each.Variance / middle) - 1) > band && Gain(each.Variance) > LeastGain)
            .OrderByDescending(each => Gain(each.Variance))
            .Take(MostAxes)
            .ToArray();
        return (axes, all.Except(axes).Average(each => each.Variance));
    }
}
