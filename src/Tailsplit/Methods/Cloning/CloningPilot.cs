using Tailsplit.Numerics;
using Tailsplit.Stages;

namespace Tailsplit.Methods;

/// <summary>The pilot of <c>cloning</c>: searches for the tilt under which the typical time average sits at the threshold.</summary>
internal static class CloningPilot
{
    private const int Particles = 256;
    private const int MostIntervals = 5_000;

    /// <summary>A tilt times the way to the threshold that no probability above 1e-300 can need.</summary>
    private const double Hopeless = 5_000;

    public static async Task<Design> DesignAsync(Pilot pilot)
    {
        var problem = pilot.Problem;
        var (steps, dt, threshold) = (problem.Event.HorizonSteps!.Value, problem.Timing.Dt, problem.Event.Measure!.Threshold);
        var (span, particles, mostRounds) = (steps * dt, problem.IsCostly ? Particles / 4 : Particles, problem.IsCostly ? 4 : 16);
        var plain = await TryAsync(pilot, new CloningPlan(0, 1, steps, dt, Resampling.Balanced) { Particles = particles });
        var (gap, tried) = (threshold - plain.Mean, new List<Trial>());

        // The log-weights of one interval then have a variance of about a half.
        CloningPlan Plan(double strength, int count) =>
            new(strength, (int)Math.Clamp(2 * strength * span * gap, Math.Min(steps, strength > 0 ? 8 : 1), Math.Min(steps, MostIntervals)), steps, dt, pilot.Resampling) { Particles = count };

        var chosen = 0.0;
        if (gap > 0 && !(plain.Outcome.LogEstimate > Portable.Log(0.2)))
        {
            // A normal average would need exactly this tilt; a skewed one is approached from below.
            chosen = Math.Min(gap / (span * plain.Spread * plain.Spread), 40 / (span * gap));
            for (var done = false; !done;)
            {
                var trial = await TryAsync(pilot, Plan(chosen, tried.Count < 8 ? particles : 4 * particles));
                tried.Add(trial);
                var close = double.IsFinite(trial.Outcome.LogEstimate) && Math.Abs(trial.Mean - threshold) <= Math.Max(0.04 * gap, (problem.IsCostly ? 1 : 0.3) * trial.Spread);
                done = close || tried.Count == mostRounds || chosen * span * gap > Hopeless;
                chosen = close ? chosen : Next(plain, tried, threshold);
            }
        }

        (pilot.Axis, pilot.Observed) = ("tilt", Pilot.Points(tried.OrderBy(trial => trial.Strength).Select(trial => (trial.Strength, trial.Outcome.LogEstimate))));
        var last = tried.LastOrDefault(plain).Outcome;
        if (tried.Prepend(plain).All(trial => !(trial.Outcome.LogEstimate > -730)))
        {
            return pilot.GiveUp("cloning", Pilot.HowFar(problem, last with { Rungs = [] }));
        }

        var grid = Grids.UpTo(problem, plain.Mean, 0.25);
        pilot.Fitted = Pilot.Points([(chosen, last.LogEstimate)]);
        var variance = 1 + Math.Max(Plan(chosen, 1).Intervals / 4.0, chosen * span * gap);
        return await Sizer.SizeAsync(pilot, count => Plan(chosen, count) with { Grid = grid }, variance, (double)plain.Outcome.Steps / particles);
    }

    /// <summary>Between the nearest tilts that fell short and went too far or, until one has gone too far, further along the line from no tilt.</summary>
    private static double Next(Trial plain, List<Trial> tried, double threshold)
    {
        var low = tried.LastOrDefault(trial => trial.Mean < threshold, plain);
        return tried.FindLast(trial => trial.Mean >= threshold) is { } high
            ? low.Strength + ((high.Strength - low.Strength) * Math.Clamp((threshold - low.Mean) / (high.Mean - low.Mean), 0.1, 0.9))
            : low.Strength * Math.Clamp((threshold - plain.Mean) / Math.Max(low.Mean - plain.Mean, 1e-300), 1.05, 2);
    }

    /// <summary>Runs a trial, and finds the mean and spread of the time average under its tilt, the last interval's included.</summary>
    private static async Task<Trial> TryAsync(Pilot pilot, CloningPlan plan)
    {
        var outcome = await pilot.RunAsync(plan with { KeepsParticles = true, ExpectedSteps = (long)plan.Particles * plan.Horizon * pilot.Problem.Timing.Substeps });
        using var last = BlockCodec.FromBytes(outcome.Blocks[0]);
        var paths = last.Particles.ToArray().Where(particle => double.IsFinite(particle.Reach))
            .Select(particle => (Mean: particle.Reach, Log: Portable.Log(particle.Weight) + (plan.Strength * plan.Horizon * plan.Dt * particle.Reach))).ToArray();
        if (paths.Length == 0)
        {
            // Every weight underflowed, which only a tilt far too strong can do.
            return new Trial(plan.Strength, outcome, double.MaxValue, 0);
        }

        var highest = paths.Max(path => path.Log);
        var weights = Array.ConvertAll(paths, path => Portable.Exp(path.Log - highest));
        double Average(Func<double, double> of) => paths.Zip(weights, (path, weight) => weight * of(path.Mean)).Sum() / weights.Sum();
        var mean = Average(value => value);
        return new Trial(plan.Strength, outcome, mean, Math.Sqrt(Average(value => (value - mean) * (value - mean))));
    }

    private sealed record Trial(double Strength, Outcome Outcome, double Mean, double Spread);
}
