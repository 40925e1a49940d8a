using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Estimation;
using Tailsplit.Methods.Static.Regions;
using Tailsplit.Methods.Tuning;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Static.Subset;

/// <summary>The pilot of <c>subset</c>: surveys the event, freezes the levels and moves, and sizes the population.</summary>
internal static class SubsetPilot
{
    /// <summary>Near the survival that minimises variance x cost when every stage costs the same.</summary>
    private const double DefaultSurvival = 0.2;

    /// <summary>The survey's levels and moves are frozen for the whole run, so it is larger than other scouts.</summary>
    private const int ScoutParticles = 2048;

    /// <summary>Fewer would often lose one of several regions that share a score.</summary>
    private const int FewestParticles = 1024;

    /// <summary>With this many, a stage's fixed costs no longer count.</summary>
    private const int ComfortableParticles = 16_384;

    /// <summary>A level is placed well only with this many states above it, and below.</summary>
    private const int FewestOnEachSide = 100;

    /// <summary>Populations come in multiples of this, so that their chains fill whole vectors.</summary>
    private const int Granule = 256;

    /// <summary>
    /// With ideal levels a rough trial has the inverse of the first as its variance. Above the second it cannot measure it.
    /// </summary>
    private const int RoughPerVariance = 100;
    private const double RoughestVariance = 0.15;

    /// <summary>One very hard stage must not make the first trial huge.</summary>
    private const int MostLogDrop = 6;

    /// <summary>
    /// A survey and a few small replicates take about this many evaluations, and so many where a program has no rays or tuning.
    /// </summary>
    private const double LeastFormulaSteps = 200_000;
    private const double LeastProgramSteps = 10_000;

    public static double LeastSteps(ProblemSpec problem) => problem.Model is null ? LeastFormulaSteps : LeastProgramSteps;

    /// <param name="pilot">The pilot.</param>
    /// <param name="isRough">Whether one trial must do, since the plan only guides another method. There is none if that collapses.</param>
    public static async Task<Design> DesignAsync(PilotContext pilot, bool isRough = false)
    {
        var (problem, settings) = (pilot.Problem, pilot.Settings);
        (pilot.Scoring, pilot.Findings.Axis) = (
            new Scoring(Subset: settings.Levels is null ? SubsetScore.Branches : SubsetScore.Whole),
            "score"
        );
        var survival = settings.Survival ?? DefaultSurvival;
        var wanted = Math.Max(ScoutParticles, FewestOnEachSide / Math.Min(survival, 1 - survival));
        var fitting = Math.Max(PopulationSizer.SmallestTrial, AdaptiveSubset.MostNumbers / Math.Max(1, problem.Sources));
        var (scouts, effort) = (pilot.Budget.Trial((int)Math.Min(wanted, fitting)), SearchEffort.For(pilot.Budget, problem.Sources));
        var survey = Survey.Of(await pilot.RunAsync(new SubsetScout(survival, settings.Levels?.ToArray(), effort) { Particles = scouts }));
        var first = survey.Sequences[0];
        pilot.Findings.Observed = PilotFindings.Points(first.Levels.Select(level => (level.Level, level.LogProbability)));
        if (double.IsNegativeInfinity(first.LogProbability))
        {
            var passages = first.Levels.Select(level => new LevelPassage(level.Level, 0, level.LogProbability, 0, 0, 1));
            return pilot.GiveUp(
                "subset",
                NotReached.HowFar(
                    problem,
                    new Outcome
                    {
                        LogEstimate = first.LogProbability,
                        Steps = 0,
                        Passages = [.. passages],
                        HighestMeasure = survey.HighestMeasure,
                    }
                )
            );
        }

        if (survey.MoreHiddenRegions)
        {
            pilot.Findings.Warnings.Add(
                new Warning(
                    "hidden-regions",
                    "The event has more separate regions that the score does not lead to than can be followed, so the truth may "
                        + "lie above the interval. Give an importance that grows towards all of them, or estimate them one by one."
                )
            );
        }

        var grid = CurveGrids.UpTo(problem, beyond: CurveGrids.JustBeyond);
        SubsetPlan Plan(int particles) =>
            new(survey.Sequences, survey.HiddenRegions, pilot.Resampling)
            {
                Particles = particles,
                Grid = grid,
                Study = new EventStudy { Regions = survey.Regions },
            };
        double[] logs = [0, .. first.Levels.Select(level => level.LogProbability), first.LogProbability];
        var ideal = logs.Zip(logs.Skip(1), (from, to) => Portable.Exp(Math.Min(from - to, MostLogDrop)) - 1).Sum();
        if (isRough)
        {
            var size = (int)Math.Min(Math.Max(ScoutParticles, RoughPerVariance * ideal), pilot.Budget.MostParticles);
            var trial = await pilot.RunAsync(Plan(size) with { ExpectedSteps = size * logs.Length });
            return trial.Founders > 0 && trial.GenealogyVariance < RoughestVariance
                ? PopulationSizer.Conclude(pilot, Plan(size), size * trial.GenealogyVariance, (double)trial.Steps / size)
                : pilot.GiveUp("subset", "A trial's families collapsed.");
        }

        var design = await PopulationSizer.SizeAsync(pilot, Plan, ideal, logs.Length - 1);
        if (design.Plan is null || settings.Particles is not null || effort.IsFrugal)
        {
            return design;
        }

        var sized = design.Plan!;
        var all = (double)sized.Particles * design.ExpectedReplicates;
        var aimed = Math.Clamp(all / PopulationSizer.AimedReplicates, FewestParticles, ComfortableParticles);
        var rounded = Math.Min(Granule * Math.Ceiling(aimed / Granule), pilot.Budget.MostParticles);
        var particles = (int)
            Math.Max(sized.Particles, PopulationSizer.Affordable(pilot, (int)rounded, (double)sized.ExpectedSteps / sized.Particles));
        return pilot.Conclude(
            Plan(particles) with
            {
                ExpectedSteps = sized.ExpectedSteps * particles / sized.Particles,
            },
            (int)Math.Max(Tally.FewestReplicates, all / particles)
        ) with
        {
            Variance = design.Variance,
        };
    }
}
