using MathNet.Numerics.Statistics;
using Tailsplit.Stages;

namespace Tailsplit.Methods;

/// <summary>The pilot of <c>cloning</c>: searches for the tilt under which the typical time average sits at the threshold.</summary>
internal static class CloningPilot
{
    private const int Particles = 256;
    private const int MostRounds = 16;

    public static async Task<Design> DesignAsync(Pilot pilot)
    {
        var problem = pilot.Problem;
        var (steps, dt, threshold) = (problem.Event.HorizonSteps!.Value, problem.Timing.Dt, problem.Event.Measure!.Threshold);
        var (span, points) = (steps * dt, new List<(double Strength, double LogProbability)>());
        var (trial, means) = await TryAsync(pilot, new CloningPlan(0, 1, steps, dt, Resampling.Balanced, true) { Particles = Particles });
        var (usual, gap) = (means.Mean(), threshold - means.Mean());

        // The log-weights of one interval then have a variance of about a half.
        CloningPlan Plan(double strength, int particles) =>
            new(strength, (int)Math.Clamp(2 * strength * span * gap, 1, Math.Min(steps, 5_000)), steps, dt, pilot.Resampling) { Particles = particles };

        var (low, high, strength) = ((Strength: 0.0, Mean: usual), (Strength: double.PositiveInfinity, Mean: 0.0), 0.0);
        if (!(trial.LogEstimate > Math.Log(0.2)))
        {
            // A normal average would need exactly this tilt; a skewed one is approached from below.
            strength = Math.Min(gap / (span * means.Variance()), 40 / (span * gap)) is var guess && guess is > 0 and < double.PositiveInfinity ? guess : 1 / span;
            for (var round = 1; ; round++)
            {
                (trial, means) = await TryAsync(pilot, Plan(strength, round > MostRounds / 2 ? 4 * Particles : Particles) with { KeepsParticles = true });
                points.Add((strength, trial.LogEstimate));
                var mean = means.Length > 0 ? means.Mean() : usual;
                if (round == MostRounds || strength * span * gap > 5_000 || (double.IsFinite(trial.LogEstimate) && Math.Abs(mean - threshold) <= 0.04 * gap))
                {
                    break;
                }

                (low, high) = mean < threshold ? ((strength, mean), high) : (low, (strength, mean));
                strength = double.IsFinite(high.Strength)
                    ? low.Strength + ((high.Strength - low.Strength) * Math.Clamp((threshold - low.Mean) / (high.Mean - low.Mean), 0.1, 0.9))
                    : strength * Math.Clamp(gap / Math.Max(mean - usual, gap / 4), 1.05, 2);
            }
        }

        (pilot.Axis, pilot.Observed) = ("tilt", Pilot.Points(points.OrderBy(point => point.Strength)));
        if (points.Count > 0 && points.TrueForAll(point => !(point.LogProbability > -730)))
        {
            return pilot.GiveUp("cloning", Pilot.HowFar(problem, trial with { Rungs = [] }));
        }

        var grid = Grids.UpTo(problem, usual, 0.25);
        pilot.Fitted = Pilot.Points([(strength, trial.LogEstimate)]);
        return await Sizer.SizeAsync(pilot, particles => Plan(strength, particles) with { Grid = grid }, 1 + (Plan(strength, 1).Intervals / 4.0), (double)steps * problem.Timing.Substeps);
    }

    private static async Task<(Outcome Trial, double[] Means)> TryAsync(Pilot pilot, CloningPlan plan)
    {
        var trial = await pilot.RunAsync(plan);
        using var last = BlockCodec.FromBytes(trial.Blocks[0]);
        return (trial, [.. last.Particles.ToArray().Select(particle => particle.Reach).Where(double.IsFinite)]);
    }
}
