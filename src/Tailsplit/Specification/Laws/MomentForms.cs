using Tailsplit.Formulas;
using Tailsplit.Numerics;
using static Tailsplit.Specification.Laws.Distribution;

namespace Tailsplit.Specification.Laws;

/// <summary>A law given by its moments.</summary>
/// <param name="Law">The law by its own arguments.</param>
/// <param name="Arguments">The mean, the sd unless the mean alone fixes the law, and any others.</param>
/// <param name="Convert">From those to the law's own, which are out of their ranges if no such law exists.</param>
/// <param name="Limit">What is possible, to end the sentence that refuses the rest.</param>
internal sealed record MomentForm(Distribution Law, Argument[] Arguments, Func<Term[], Term[]> Convert, string Limit = "")
{
    /// <summary>Whether the conversion is a search, which only constants can have.</summary>
    public bool IsSolved { get; init; }
}

/// <summary>The families that a mean and an sd fix, besides the normal and the lognormal, whose own arguments those can be.</summary>
internal static class MomentForms
{
    private const double EulerGamma = 0.5772156649015329;
    private const string BetaLimit = ": the mean must lie between min and max, and sd^2 below (mean - min) (max - mean)";

    /// <summary>A count of tries that is this near to a whole number was meant as one.</summary>
    private const double WholeTolerance = 1e-6;

    /// <summary>Shapes are searched between exp(-this) and exp(this), beyond which the moments lose their digits.</summary>
    private const double LogShapeReach = 9;

    private static readonly Argument[] AnyMean = [Real("mean"), Positive("sd")];
    private static readonly Argument[] PositiveMean = [Positive("mean"), Positive("sd")];

    public static IReadOnlyList<MomentForm> All { get; } =
    [
        new(Named("uniform"), AnyMean, a => [a[0] - (Math.Sqrt(3) * a[1]), a[0] + (Math.Sqrt(3) * a[1])]),
        new(Named("exponential"), [Positive("mean")], a => [1 / a[0]]),
        new(Named("rayleigh"), [Positive("mean")], a => [a[0] * Math.Sqrt(2 / Math.PI)]),
        new(Named("poisson"), [Count("mean")], a => a),
        new(Named("gamma"), PositiveMean, a => [InverseCovSquared(a), a[1] * a[1] / a[0]]),
        new(Named("gumbel"), AnyMean, a => [a[0] - (EulerGamma * Math.Sqrt(6) / Math.PI * a[1]), Math.Sqrt(6) / Math.PI * a[1]]),
        new(Named("pareto"), PositiveMean, a => Pareto(a[0], 1 + Term.Apply(Fn.Sqrt, 1 + InverseCovSquared(a)))),
        new(Named("generalized-pareto"), PositiveMean, a => [(1 - InverseCovSquared(a)) / 2, a[0] * (1 + InverseCovSquared(a)) / 2]),
        new(Named("beta"), AnyMean, a => Beta([.. a, 0, 1]), BetaLimit),
        new(Named("beta"), [.. AnyMean, Real("min"), Real("max")], Beta, BetaLimit),
        Solved("weibull", Weibull, ": cov must be at least 0.0002"),
        Solved("nakagami", Nakagami, ": cov must lie from 0.006 to 50"),
        Solved("rician", Rice, ": cov must lie from 0.001 to Rayleigh's 0.5227"),
        Solved("binomial", Binomial, ": mean / (1 - sd^2 / mean) must be a whole number of tries"),
    ];

    private static Term InverseCovSquared(Term[] a) => a[0] * a[0] / (a[1] * a[1]);

    private static Term[] Pareto(Term mean, Term shape) => [shape, mean * (shape - 1) / shape];

    private static Term[] Beta(Term[] a)
    {
        var (below, above) = (a[0] - a[2], a[3] - a[0]);
        var total = Term.Apply(Fn.Max, (below * above / (a[1] * a[1])) - 1, 0) / (a[3] - a[2]);
        return [total * below, total * above, a[2], a[3]];
    }

    private static MomentForm Solved(string name, Func<double, double, double[]> solve, string limit) =>
        new(Named(name), PositiveMean, a => EachElement(a, solve), limit) { IsSolved = true };

    private static Term[] EachElement(Term[] moments, Func<double, double, double[]> solve)
    {
        var size = moments.Max(moment => moment.Size);
        double[][] found = [.. Enumerable.Range(0, Math.Max(size, 1)).Select(at => solve(moments[0].ValueAt(at), moments[1].ValueAt(at)))];
        return [.. found[0].Select((first, argument) => size == 0 ? first : Term.Vector([.. found.Select(each => each[argument])]))];
    }

    /// <summary>The shape at which log(1 + cov^2), which falls as the shape rises, has the value of these moments.</summary>
    private static double ShapeFor(double mean, double sd, Func<double, double> logSpread, double highest = LogShapeReach) =>
        Portable.Exp(
            Bisection.Falling(log => logSpread(Portable.Exp(log)), Portable.Log1p(sd * sd / (mean * mean)), -LogShapeReach, highest)
        );

    private static double[] Weibull(double mean, double sd)
    {
        var shape = ShapeFor(mean, sd, k => LogTails.LogGamma(1 + (2 / k)) - (2 * LogTails.LogGamma(1 + (1 / k))));
        return [shape, mean * Portable.Exp(-LogTails.LogGamma(1 + (1 / shape)))];
    }

    private static double[] Nakagami(double mean, double sd) =>
        [ShapeFor(mean, sd, m => Portable.Log(m) - (2 * LogRootMean(m))), (mean * mean) + (sd * sd)];

    /// <summary>Half its square is a gamma variable whose shape is 1 and a Poisson count.</summary>
    private static double[] Rice(double mean, double sd)
    {
        static double LogSpread(double rate)
        {
            var (reach, logRate, logMean) = ((10 * Math.Sqrt(rate)) + 30, Portable.Log(rate), double.NegativeInfinity);
            var logTotal = logMean;
            for (
                double count = Math.Max(0, Math.Floor(rate - reach)), logMass = 0;
                count < rate + reach;
                logMass += logRate - Portable.Log(++count)
            )
            {
                (logTotal, logMean) = (LogSums.Add(logTotal, logMass), LogSums.Add(logMean, logMass + LogRootMean(count + 1)));
            }

            return Portable.Log1p(rate) - (2 * (logMean - logTotal));
        }

        var rate = ShapeFor(mean, sd, LogSpread, Portable.Log(LargestRiceOffset * LargestRiceOffset / 2));
        var sigma = Math.Sqrt(((mean * mean) + (sd * sd)) / (2 * (1 + rate)));
        return [sigma * Math.Sqrt(2 * rate), sigma];
    }

    /// <summary>The logarithm of the mean square root of a gamma variable; by Stirling's series where a difference would cancel.</summary>
    private static double LogRootMean(double shape) =>
        shape > 100
            ? (Portable.Log(shape) / 2) - (1 / (8 * shape)) + (1 / (192 * shape * shape * shape))
            : LogTails.LogGamma(shape + 0.5) - LogTails.LogGamma(shape);

    private static double[] Binomial(double mean, double sd)
    {
        var tries = mean / (1 - (sd * sd / mean));
        return [Math.Abs(tries - Math.Round(tries)) <= WholeTolerance * tries ? Math.Round(tries) : double.NaN, mean / Math.Round(tries)];
    }
}
