using Tailsplit.Stages;

namespace Tailsplit.Methods;

/// <summary>
/// Fixed effort in which a path that has fallen far back goes on only by chance, with a weight to match. That is unbiased with
/// any score, but pays only with one that tracks the chance of reaching the target, as a learned score does.
/// </summary>
/// <param name="Levels">Rising scores; the target comes after the last.</param>
/// <param name="Floors">Each stage's roulette floors.</param>
/// <param name="Resampling">How parents are chosen.</param>
internal sealed record RoulettePlan(double[] Levels, double[][] Floors, Resampling Resampling) : LadderPlan(Levels, Resampling)
{
    private const int TrialParticles = 512;

    /// <summary>The trials' figures are rough, so roulette must promise at most this part of the work of <c>ams</c>.</summary>
    private const double MostWork = 0.8;

    public override string Method => "fixed-effort";

    /// <summary>Tries floors at each depth, and sizes a run with the best. Null if none clearly beats <c>ams</c>.</summary>
    /// <param name="surveyor">Of the final scoring.</param>
    /// <param name="amsWork">Squared relative error x model steps for <c>ams</c>, if the levels were ideal.</param>
    public static async Task<Design?> TryAsync(Surveyor surveyor, double amsWork)
    {
        var (pilot, ladder) = (surveyor.Pilot, new Ladder(surveyor.Scout.Rungs));
        var levels = ladder.Place(FixedLevelPilot.BestSurvival);
        if (levels.Length < 3 || pilot.RelativeError > 0.06)
        {
            return null;
        }

        RoulettePlan[] plans = [.. Ladder.FloorDepths.Select(depth => new RoulettePlan(levels, ladder.Floors(levels, depth), pilot.Resampling) { Particles = TrialParticles })];
        var survivals = ladder.Survivals(levels);
        var (best, variance, cost) = plans.Zip(await pilot.RunAsync(plans)).Where(each => double.IsFinite(each.Second.LogEstimate))
            .Select(each => (Plan: each.First, Variance: Variance(survivals, each.Second), Cost: (double)each.Second.Steps / TrialParticles))
            .DefaultIfEmpty().MinBy(each => each.Variance * each.Cost);
        if (best is null || variance * cost > MostWork * amsWork)
        {
            return null;
        }

        pilot.Fitted = Pilot.Points(levels.Select(level => (level, ladder.LogProbability(level))));
        var grid = Grids.UpTo(pilot.Problem);
        return await Sizer.SizeAsync(pilot, particles => best with { Particles = particles, Grid = grid }, variance, cost);
    }

    protected override int Children(int level, long survivors, double uniform) => Particles;

    protected override Climb Goal(int stage, double level) => new(level, Floors[stage]);

    /// <summary>Heavy survivors count double, since they also thin the next stage's parents.</summary>
    private static double Variance(double[] survivals, Outcome trial) => survivals.Zip(trial.Rungs, (survival, rung) => (((2 * rung.MeanWeight) - 1) / survival) - 1).Sum();
}
