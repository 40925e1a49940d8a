using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Estimation;
using Tailsplit.Methods.Tuning;

namespace Tailsplit.Methods.Static.Importance;

/// <summary>A mixture, and what two trials of it found.</summary>
/// <param name="Plan">The plan of those trials.</param>
/// <param name="Own">Their points and estimate.</param>
/// <param name="Variance">Draws x squared relative error.</param>
internal sealed record MixtureTrial(ImportancePlan Plan, EventPoints Own, double Variance);

/// <summary>
/// What the pilots of <c>importance</c> share: trying a mixture, fitting it again to its own draws, and sizing the replicates.
/// </summary>
internal sealed class MixturePilot(PilotContext pilot, FailureRegion[] regions)
{
    /// <summary>
    /// A run aims at somewhat more than the fewest replicates, so that it is the observed error that ends it. A replicate's squared
    /// relative error stays below the second number, so that it is not skewed.
    /// </summary>
    private const int AimedReplicates = 48;
    private const double LargestReplicateVariance = 0.4;

    /// <summary>A replicate of this many draws costs far more than its messages and its record.</summary>
    private const int AmpleDraws = 1 << 15;

    /// <summary>Runs two trials of this many draws each, and returns them apart as well.</summary>
    public async Task<(MixtureTrial Trial, EventPoints First, EventPoints Second)> TryAsync(
        MixtureComponent[] mixture,
        double logUnit,
        int draws
    )
    {
        var plan = new ImportancePlan(mixture, logUnit) { Particles = draws, ExpectedSteps = draws };
        var (first, second) = await EventPoints.TwoAsync(pilot, plan, draws / 4);
        var own = first.And(second);
        var variance = own.Points is [] ? double.PositiveInfinity : MixtureFit.Weights(mixture, own.Points, own.LogEstimate).Average() - 1;
        return (new MixtureTrial(plan, own, Math.Max(variance, 1.0 / draws)), first, second);
    }

    /// <summary>The mixture for one trial's points, with as many components as the other points bear out.</summary>
    public MixtureComponent[] Fit(EventPoints sample, double[][] heldOut) => MixtureFit.Best(sample, heldOut, regions);

    public Design Conclude(MixtureTrial trial, int fewestDraws)
    {
        var all = pilot.ParticlesInAll(trial.Variance, 1);
        var draws = Math.Max(Math.Min(all / AimedReplicates, AmpleDraws), Math.Max(trial.Variance / LargestReplicateVariance, fewestDraws));
        var particles = pilot.Settings.Particles
            ?? PopulationSizer.Affordable(pilot, (int)Math.Min(Math.Ceiling(draws), pilot.Budget.MostParticles), 1);
        var plan = new ImportancePlan(trial.Plan.Mixture, trial.Own.LogEstimate) { Particles = particles, Grid = Grid(trial) };
        pilot.Scoring = plan.Scoring;
        return PopulationSizer.Conclude(pilot, plan, trial.Variance, 1);
    }

    /// <summary>The draws are only known to cover the event, so the curve runs from the threshold further into the tail.</summary>
    private CurveGrid? Grid(MixtureTrial trial) =>
        pilot.Problem.Event.Measure is { } measure ? CurveGrids.Between(measure, measure.Threshold, trial.Own.Reach) : null;
}
