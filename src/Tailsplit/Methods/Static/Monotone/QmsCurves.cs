using MathNet.Numerics;
using MathNet.Numerics.Interpolation;
using Tailsplit.Engine;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Static.Monotone;

/// <summary>The three fits of MacKinlay's pilots. Each gives the logarithm of the probability of surviving to a time.</summary>
internal static class QmsCurves
{
    /// <summary>The scout's shortest step has this many decimals, so more would mean nothing.</summary>
    private const int TimeDigits = 7;

    /// <summary>Well below the last digit that is kept.</summary>
    private const double TimeAccuracy = 1e-9;

    /// <summary>Here the law is already exponential, and the fit would only drift.</summary>
    private const int LowestLogShape = -25;

    /// <summary>Here the curve is already flat after its first drop.</summary>
    private const int HighestLogShape = 5;

    /// <summary>Keeps the first guess finite when everything survived.</summary>
    private const double LeastHazard = 0.01;

    /// <summary>Far below the noise of the scout's counts.</summary>
    private const double FitTolerance = 1e-7;

    /// <summary>Generous, since the likelihood is nearly flat in the shape and a miss throws.</summary>
    private const int MostFitIterations = 100_000;

    public static Func<double, double> Fit(PilotCurve curve, LevelPassage[] passages) =>
        curve == PilotCurve.Gpd ? GeneralisedPareto(passages) : Piecewise(passages, curve);

    /// <summary>
    /// Times at which equal fractions survive: the number of stages rounded up, and the fraction squeezed to fit (equation 4.2).
    /// </summary>
    public static double[] Times(Func<double, double> logSurvival, double survival)
    {
        var stages = Math.Clamp((int)Math.Ceiling(logSurvival(1) / Portable.Log(survival)), 1, SettingsReader.MostLevels);
        var inner = Enumerable
            .Range(1, stages - 1)
            .Select(stage =>
                MathNet.Numerics.RootFinding.Bisection.FindRoot(
                    time => logSurvival(time) - (logSurvival(1) * stage / stages),
                    0,
                    1,
                    TimeAccuracy
                )
            )
            .Select(time => Math.Round(time, TimeDigits));
        return [.. inner.Where(time => time is > 0 and < 1).Distinct(), 1];
    }

    private static Func<double, double> Piecewise(LevelPassage[] passages, PilotCurve curve)
    {
        double[] times = [0, .. passages.Select(passage => passage.At)];
        var sum = 0.0;

        // One imagined survivor and one imagined loss keep every stretch of the hazard above 0.
        double[] logs =
        [
            0,
            .. passages.Select(passage => sum += Portable.Log(((passage.Survival * passage.Count) + 1) / (passage.Count + 2))),
        ];
        if (curve == PilotCurve.Survival)
        {
            return LinearSpline.InterpolateSorted(times, logs).Interpolate;
        }

        return time =>
        {
            var after = Math.Max(1, Offspring.Locate(times, time));
            var part = (time - times[after - 1]) / (times[after] - times[after - 1]);
            return logs[after - 1] + Portable.Log1p(part * Portable.Expm1(logs[after] - logs[after - 1]));
        };
    }

    /// <summary>Maximises the binomial likelihood of the survivals, each weighted by its time, since the late ones matter most.</summary>
    private static Func<double, double> GeneralisedPareto(LevelPassage[] passages)
    {
        static double LogSurvival(double time, double logScale, double logShape) =>
            -Portable.Log1p(Portable.Exp(logShape - logScale) * time) / Portable.Exp(logShape);

        double Misfit(double logScale, double logShape) =>
            -passages
                .Select(
                    (passage, index) =>
                    {
                        var bounded = Math.Clamp(logShape, LowestLogShape, HighestLogShape);
                        var log =
                            LogSurvival(passage.At, logScale, bounded)
                            - LogSurvival(index == 0 ? 0 : passages[index - 1].At, logScale, bounded);
                        var survivors = (passage.Survival * passage.Count) + 0.5;
                        return passage.At * ((survivors * log) + ((passage.Count + 1 - survivors) * Portable.LogComplement(log)));
                    }
                )
                .Sum();

        var start = -Portable.Log(Math.Max(LeastHazard, -passages[^1].LogProbability));
        var (scale, shape) = FindMinimum.OfFunction(Misfit, start, start - 1, FitTolerance, MostFitIterations);
        return time => LogSurvival(time, scale, Math.Clamp(shape, LowestLogShape, HighestLogShape));
    }
}
