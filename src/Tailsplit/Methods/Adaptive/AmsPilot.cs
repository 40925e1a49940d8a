using Tailsplit.Problems;

namespace Tailsplit.Methods;

/// <summary>The pilot of <c>ams</c>, which needs no levels: one small run, and then the population's size.</summary>
internal static class AmsPilot
{
    public const double DefaultSurvival = 0.5;
    private const int ScoutParticles = 256;

    public static async Task<Design> DesignAsync(Pilot pilot)
    {
        var survival = pilot.Settings.Survival ?? DefaultSurvival;
        var surveyor = await PrepareAsync(pilot);
        var scout = surveyor.Scout;
        if (double.IsNegativeInfinity(scout.LogEstimate))
        {
            return pilot.GiveUp("ams", Pilot.HowFar(pilot.Problem, scout));
        }

        await ImportancePilot.DiagnoseAsync(surveyor);
        var (grid, levels) = (Grids.UpTo(pilot.Problem), scout.LogEstimate / Math.Log(survival));
        var learned = pilot.Problem.Event.ImportanceKind == ImportanceKind.Learn || (pilot.Problem.Event.ImportanceKind == ImportanceKind.Default && pilot.Scoring.Importance is not null);
        if (learned && pilot.Settings is { Name: null or "auto", Survival: null } && !pilot.Problem.IsCostly
            && await RoulettePlan.TryAsync(surveyor, levels * surveyor.StepsPerParticle) is { } cheaper)
        {
            return cheaper;
        }

        return await Sizer.SizeAsync(
            pilot, particles => new AmsPlan(survival, pilot.Resampling) { Particles = particles, Grid = grid }, levels * (1 - survival) / survival, (double)scout.Steps / scout.Rungs[0].Count);
    }

    /// <summary>Settles the importance, and gives a small run whose rungs are the probability of passing each score.</summary>
    public static async Task<Surveyor> PrepareAsync(Pilot pilot) => (await ImportancePilot.RunAsync(async () => await LookAsync(pilot)))!;

    /// <summary>That run, with the importance as it stands.</summary>
    public static async Task<Surveyor> LookAsync(Pilot pilot)
    {
        var scout = await pilot.ScoutAsync(particles => new AmsPlan(DefaultSurvival, Resampling.Balanced) { Particles = particles }, ScoutParticles);
        pilot.Observed = Pilot.Points(scout.Rungs.Select(rung => (rung.At, rung.LogProbability)));
        return new Surveyor(pilot, scout);
    }
}
