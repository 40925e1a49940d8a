using Tailsplit.Engine;
using Tailsplit.Estimation;

namespace Tailsplit.Methods.Tuning;

/// <summary>
/// Sizes the population from a trial's genealogy: large enough that one replicate is not skewed, small enough for a few dozen.
/// </summary>
internal static class PopulationSizer
{
    private const int AimedReplicates = 64;
    private const int FewestAimedReplicates = 40;
    private const int LargestMargin = 4;
    private const double LargestReplicateVariance = 0.2;
    private const double TrustedTrialVariance = 0.1;
    private const double MostTrialSteps = 1e9;

    /// <param name="pilot">The pilot.</param>
    /// <param name="plan">The plan for a population of any size.</param>
    /// <param name="idealVariance">Particles x squared relative error if the levels were ideal; the real figure is no lower.</param>
    /// <param name="stepsPerParticle">A first guess at the cost.</param>
    public static async Task<Design> SizeAsync(PilotContext pilot, Func<int, Plan> plan, double idealVariance, double stepsPerParticle)
    {
        var variance = Math.Max(idealVariance, 0.01);
        if (!pilot.Budget.AffordsRefinement)
        {
            // A trial large enough to measure the variance would cost more than a poor size does.
            return Conclude(pilot, plan(pilot.Settings.Particles ?? Choose(pilot, 2 * variance)), 2 * variance, stepsPerParticle);
        }

        if (pilot.Settings.Particles is not { } particles)
        {
            var size = Within(pilot, Math.Max(256, 20 * variance));
            Outcome trial;
            for (; ; size = Within(pilot, size * 4.0))
            {
                trial = await pilot.RunAsync(plan(size) with { ExpectedSteps = (long)(size * stepsPerParticle) });
                stepsPerParticle = (double)trial.Steps / size;
                if (
                    (trial.Founders > 0 && trial.GenealogyVariance <= TrustedTrialVariance)
                    || trial.Steps > MostTrialSteps
                    || size == pilot.Budget.MostParticles
                )
                {
                    break;
                }
            }

            // A genealogy cannot show a variance above 1, so a collapsed one gives only a floor.
            variance = Math.Max(
                variance,
                size * (trial.Founders > 0 ? trial.GenealogyVariance / Math.Max(0.2, 1 - trial.GenealogyVariance) : 5)
            );
            particles = Choose(pilot, variance, variance / Math.Max(idealVariance, 1));
        }

        return Conclude(pilot, plan(particles), variance, stepsPerParticle);
    }

    /// <summary>The population for a known particles x squared relative error.</summary>
    /// <remarks>
    /// A variance in <paramref name="excess"/> of the ideal one comes from rare, heavy families, of which the trial has seen only the
    /// lighter. The margin for the rest is set here and not by the stopping rule, which would stop soonest the runs that missed them.
    /// </remarks>
    public static int Choose(PilotContext pilot, double variance, double excess = 1)
    {
        var margin = pilot.Budget.AffordsRefinement ? Math.Clamp(excess / 2, 1, LargestMargin) : 1;
        var all = variance / (pilot.RelativeError * pilot.RelativeError);

        var aimed = Math.Clamp(pilot.Budget.FullWidth, all / AimedReplicates, all / FewestAimedReplicates);
        return Within(
            pilot,
            Math.Max(Math.Max(Math.Min(aimed, pilot.Budget.AmpleParticles), margin * variance / LargestReplicateVariance), 64)
        );
    }

    public static Design Conclude(PilotContext pilot, Plan plan, double variance, double stepsPerParticle)
    {
        var replicates = variance / plan.Particles / (pilot.RelativeError * pilot.RelativeError);
        return pilot.Conclude(
            plan with
            {
                ExpectedSteps = (long)(plan.Particles * stepsPerParticle),
            },
            (int)Math.Clamp(replicates, Tally.FewestReplicates, 1e7)
        );
    }

    private static int Within(PilotContext pilot, double particles) =>
        (int)Math.Min(32 * Math.Ceiling(particles / 32), pilot.Budget.MostParticles);
}
