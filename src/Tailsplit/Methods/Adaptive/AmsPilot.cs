using Tailsplit.Stages;

namespace Tailsplit.Methods;

/// <summary>The pilot of <c>ams</c>, which needs no levels: one small run, and then the population's size.</summary>
internal static class AmsPilot
{
    public const double DefaultSurvival = 0.5;
    private const int ScoutParticles = 256;

    public static async Task<Design> DesignAsync(Pilot pilot)
    {
        var survival = pilot.Settings.Survival ?? DefaultSurvival;
        var scout = await ScoutAsync(pilot);
        if (double.IsNegativeInfinity(scout.LogEstimate))
        {
            return pilot.GiveUp("ams", Pilot.HowFar(pilot.Problem, scout));
        }

        var (grid, levels) = (Grids.UpTo(pilot.Problem), scout.LogEstimate / Math.Log(survival));
        return await Sizer.SizeAsync(
            pilot, particles => new AmsPlan(survival, pilot.Resampling) { Particles = particles, Grid = grid }, levels * (1 - survival) / survival, (double)scout.Steps / scout.Rungs[0].Count);
    }

    /// <summary>A small run whose rungs give the probability of passing each score.</summary>
    public static async Task<Outcome> ScoutAsync(Pilot pilot)
    {
        var scout = await pilot.ScoutAsync(particles => new AmsPlan(DefaultSurvival, Resampling.Balanced) { Particles = particles }, ScoutParticles);
        pilot.Observed = Pilot.Points(scout.Rungs.Select(rung => (rung.At, rung.LogProbability)));
        return scout;
    }
}
