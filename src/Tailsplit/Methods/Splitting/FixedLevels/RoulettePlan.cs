using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Methods.Tuning;
using Tailsplit.Methods.Tuning.Advising;

namespace Tailsplit.Methods.Splitting.FixedLevels;

/// <summary>
/// Fixed effort in which a path that has fallen far back goes on only by chance, with a weight to match. That is unbiased with
/// any score, but pays only with one that tracks the chance of reaching the target, as a learned score does.
/// </summary>
/// <param name="Levels">Rising scores; the target comes after the last.</param>
/// <param name="Floors">Each stage's roulette floors.</param>
/// <param name="Resampling">How parents are chosen.</param>
internal sealed record RoulettePlan(double[] Levels, double[][] Floors, Resampling Resampling) : FixedLevelPlan(Levels, Resampling)
{
    /// <summary>Enough to see some of the few heavy survivors, which decide the variance.</summary>
    private const int TrialParticles = 512;

    /// <summary>The trials' figures are rough, so roulette must promise at most this part of the work of <c>ams</c>.</summary>
    private const double MostWork = 0.8;

    /// <summary>A trial's costs are rough, so no stage is starved on their word.</summary>
    private const double LeastEffort = 0.25;

    /// <summary>Nor is any stage given much more than the first.</summary>
    private const int MostEffort = 4;

    public override string Method => "fixed-effort";

    /// <summary>Each stage's particles over the first's; all the same if null.</summary>
    public double[]? Efforts { get; init; }

    /// <summary>Tries floors at each depth, and sizes a run with the best. Null if none clearly beats <c>ams</c>.</summary>
    /// <param name="surveyor">Of the final scoring.</param>
    /// <param name="amsWork">Squared relative error x model steps for <c>ams</c>, if the levels were ideal.</param>
    public static async Task<Design?> TryAsync(Surveyor surveyor, double amsWork)
    {
        var (pilot, levelCurve) = (surveyor.Pilot, new LevelCurve(surveyor.Scout.Passages));
        var levels = levelCurve.Place(FixedLevelPilot.BestSurvival);
        if (Roulette.Candidates(pilot, levelCurve, levels) is not [_, ..] candidates)
        {
            return null;
        }

        RoulettePlan[] plans =
        [
            .. candidates.Select(floors => new RoulettePlan(levels, floors, pilot.Resampling) { Particles = TrialParticles }),
        ];
        var survivals = levelCurve.Survivals(levels);
        var (best, variance, cost) = plans
            .Zip(await pilot.RunAsync(plans))
            .Where(each => double.IsFinite(each.Second.LogEstimate))
            .Select(each => each.First.SharedOut(survivals, each.Second))
            .DefaultIfEmpty()
            .MinBy(each => each.Variance * each.Cost);
        if (best is null || variance * cost > MostWork * amsWork)
        {
            return null;
        }

        pilot.Findings.Fitted = PilotFindings.Points(levels.Select(level => (level, levelCurve.LogProbability(level))));
        var grid = CurveGrids.UpTo(pilot.Problem);
        return await PopulationSizer.SizeAsync(pilot, particles => best with { Particles = particles, Grid = grid }, variance, cost);
    }

    protected override int Children(int level, long survivors, double uniform) => (int)Math.Ceiling(Particles * (Efforts?[level + 1] ?? 1));

    protected override ReachLevel Goal(int stage, double level) => new(level, Floors[stage]);

    /// <summary>
    /// This plan with more particles on the stages that a trial found cheap, and its variance and cost for one starting particle.
    /// </summary>
    private (RoulettePlan Plan, double Variance, double Cost) SharedOut(double[] survivals, Outcome trial)
    {
        var inflation = Roulette.Inflation(trial.Passages);
        double[] costs = [.. trial.Passages.Select(passage => Math.Max((double)passage.Steps / passage.Count, 1))];
        double[] efforts = [.. costs.Select(cost => Math.Clamp(Math.Sqrt(costs[0] / cost), LeastEffort, MostEffort))];
        return (
            this with
            {
                Efforts = efforts,
            },
            survivals.Zip(efforts, (survival, effort) => ((inflation / survival) - 1) / effort).Sum(),
            costs.Zip(efforts, (cost, effort) => cost * effort).Sum()
        );
    }
}
