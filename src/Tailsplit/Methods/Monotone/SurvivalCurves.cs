using MathNet.Numerics;
using MathNet.Numerics.Interpolation;
using Tailsplit.Numerics;
using Tailsplit.Stages;

namespace Tailsplit.Methods;

/// <summary>The three fits of MacKinlay's pilots. Each gives the logarithm of the probability of surviving to a time.</summary>
internal static class SurvivalCurves
{
    public static Func<double, double> Fit(PilotCurve curve, Rung[] rungs) => curve == PilotCurve.Gpd ? GeneralisedPareto(rungs) : Piecewise(rungs, curve);

    /// <summary>Times at which equal fractions survive: the number of stages rounded up, and the fraction squeezed to fit (equation 4.2).</summary>
    public static double[] Times(Func<double, double> logSurvival, double survival)
    {
        var stages = Math.Clamp((int)Math.Ceiling(logSurvival(1) / Portable.Log(survival)), 1, Problems.SettingsReader.MostLevels);
        var inner = Enumerable.Range(1, stages - 1)
            .Select(stage => MathNet.Numerics.RootFinding.Bisection.FindRoot(time => logSurvival(time) - (logSurvival(1) * stage / stages), 0, 1, 1e-9))
            .Select(time => Math.Round(time, 7));
        return [.. inner.Where(time => time is > 0 and < 1).Distinct(), 1];
    }

    private static Func<double, double> Piecewise(Rung[] rungs, PilotCurve curve)
    {
        double[] times = [0, .. rungs.Select(rung => rung.At)];
        var sum = 0.0;

        // One imagined survivor and one imagined loss keep every stretch of the hazard above 0.
        double[] logs = [0, .. rungs.Select(rung => sum += Portable.Log(((rung.Survival * rung.Count) + 1) / (rung.Count + 2)))];
        if (curve == PilotCurve.Survival)
        {
            return LinearSpline.InterpolateSorted(times, logs).Interpolate;
        }

        return time =>
        {
            var after = Math.Max(1, Brood.Locate(times, time));
            var part = (time - times[after - 1]) / (times[after] - times[after - 1]);
            return logs[after - 1] + Portable.Log1p(part * Portable.Expm1(logs[after] - logs[after - 1]));
        };
    }

    /// <summary>Maximises the binomial likelihood of the survivals, each weighted by its time, since the late ones matter most.</summary>
    private static Func<double, double> GeneralisedPareto(Rung[] rungs)
    {
        static double LogSurvival(double time, double logScale, double logShape) =>
            -Portable.Log1p(Portable.Exp(logShape - logScale) * time) / Portable.Exp(logShape);

        double Misfit(double logScale, double logShape) => -rungs.Select((rung, index) =>
        {
            var bounded = Math.Clamp(logShape, -25, 5);
            var log = LogSurvival(rung.At, logScale, bounded) - LogSurvival(index == 0 ? 0 : rungs[index - 1].At, logScale, bounded);
            var survivors = (rung.Survival * rung.Count) + 0.5;
            return rung.At * ((survivors * log) + ((rung.Count + 1 - survivors) * Portable.LogComplement(log)));
        }).Sum();

        var start = -Portable.Log(Math.Max(0.01, -rungs[^1].LogProbability));
        var (scale, shape) = FindMinimum.OfFunction(Misfit, start, start - 1, 1e-7, 100_000);
        return time => LogSurvival(time, scale, Math.Clamp(shape, -25, 5));
    }
}
