using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Methods.Splitting.Adaptive;
using Tailsplit.Methods.Splitting.FixedLevels;
using Tailsplit.Methods.Splitting.Recurrent;
using Tailsplit.Methods.Static.Monotone;
using Tailsplit.Methods.Tuning.Learning;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Tuning.Advising;

/// <summary>Surveys a problem's levels at length, and says where the variance comes from and which levels to keep.</summary>
internal static class Advisor
{
    /// <summary>Pruning compares every level with every deletion, so its cost grows fast.</summary>
    private const int MostLevels = 500;

    /// <summary>Advice is asked for once, so it may spend far more than a pilot's survey.</summary>
    private const double SurveySteps = 2e8;

    /// <summary>The survey is large, so its own families can be trusted over the fitted model for many levels.</summary>
    private const double Trust = 0.9;

    /// <summary>Below this share of the variance in shape, a better importance could gain little.</summary>
    public const double NotableShape = 0.2;

    /// <summary>A smaller ratio of work is within a survey's noise.</summary>
    public const double NotableGain = 1.1;

    /// <summary>The spread of committors needs many families on each level.</summary>
    private const int FewestParticles = 2048;

    /// <summary>More would not change the advice.</summary>
    private const int MostParticles = 1 << 15;

    /// <summary>Placing the levels needs fewer particles than judging them.</summary>
    private const int CloserLookDivisor = 4;

    /// <summary>A survey with no more stages gives too coarse a curve to replace the scout's.</summary>
    private const int FewStages = 3;

    /// <summary>Learning takes many surveys, which together should cost about as much as the main one.</summary>
    private const int LearningDivisor = 16;

    /// <summary>A run so long that any saving is worth another round.</summary>
    private const double LearningPrecision = 1e-6;

    /// <summary>A curve that has no level even at this survival has no scores to place one by.</summary>
    private const double FinestSurvival = 0.99;

    /// <summary>Rounding moves a level by one part in this many of its nearest gap, which hardly changes a survival.</summary>
    private const int GapParts = 50;

    /// <summary>A lone level has no gap, so this part of its size stands in.</summary>
    private const int LoneGapParts = 100;

    /// <summary>The method whose levels are judged, given the one that would usually split.</summary>
    /// <exception cref="ProblemException">The problem has no levels of the kind that the analysis covers.</exception>
    public static string MethodFor(ProblemSpec problem, MethodSettings settings, string usual) =>
        problem.Kind switch
        {
            _ when (settings.Levels ?? settings.Times)?.Count > MostLevels => throw new ProblemException(
                $"advise judges at most {MostLevels} levels. Leave them out, and it places its own."
            ),
            EventKind.Hit => "fixed-splitting",
            EventKind.SteadyState => "rms",
            EventKind.Static when usual == "qms" => "qms",
            EventKind.Static => throw problem.Event.Error(
                "target",
                "advise cannot judge subset, which tunes its own levels and moves. It covers hit and steady-state events, "
                    + "and static problems that qms takes."
            ),
            _ => throw problem.Event.Error(
                "kind",
                "advise judges levels, and a time average has none: cloning tilts its paths instead. "
                    + "It covers hit and steady-state events, and static problems that qms takes."
            ),
        };

    public static async Task<Advice> AdviseAsync(PilotContext pilot, string method)
    {
        var (problem, settings) = (pilot.Problem, pilot.Settings);
        var surveyor = await ScoutAsync(pilot);
        var importance = pilot.Scoring.Importance;
        if (surveyor is null || !double.IsFinite(surveyor.Scout.LogEstimate))
        {
            return Unreached(
                pilot,
                surveyor is null
                    ? "The score never crosses a level in the steady state, so there are no cycles to split."
                    : NotReached.HowFar(problem, surveyor.Scout)
            );
        }

        var (particles, levelCurve) = (Particles(surveyor), new LevelCurve(surveyor.Scout.Passages));
        if (
            method != "qms"
            && pilot.Budget.AffordsRefinement
            && await surveyor.RunAsync(particles / CloserLookDivisor) is { Reached: true, Stages.Length: > FewStages } closer
        )
        {
            levelCurve = new LevelCurve(closer.Outcome.Passages);
        }

        // One survey serves for the levels as they stand and as they are advised, since deleting a level needs no new data.
        var present = (settings.Levels ?? settings.Times?.Where(time => time < 1))?.ToArray()
            ?? Tidy(levelCurve.Place(FixedLevelPilot.SurvivalFor(settings)));
        if (await surveyor.MeasureAsync(particles, [.. present.Union(Fillers(levelCurve, present)).Order()], Trust) is not { } all)
        {
            return Unreached(
                pilot,
                "A small adaptive run reached the target, but a survey on fixed levels died out, "
                    + "so the importance is a very poor guide. Try importance = \"learn\"."
            );
        }

        double[] Share(LevelSet levelSet) =>
            method == "qms" ? levelSet.EvenSplits
            : method == "rms" ? levelSet.ThriftySplits
            : levelSet.BestSplits;
        var pruning = new Pruning(Share);
        var current = Enumerable
            .Range(1, all.Levels)
            .Reverse()
            .Where(level => !present.Contains(all.Stages[level].At))
            .Aggregate(all, (levelSet, level) => levelSet.Without(level));
        var (splits, pruned) = (current.SplitsOf(problem, settings), pruning.Prune(all));
        var (now, advised) = (
            Forecast.Of(current, splits),
            Forecast.Of(pruned, [.. Share(pruned).Select(split => FormulaText.Round(split, FormulaText.FactorDigits))])
        );
        var logProbability = all.Stages.Sum(stage => Portable.Log(stage.Survival));
        var better =
            method != "qms" && importance is null && pilot.Budget.AffordsRefinement && advised.Shape >= NotableShape * advised.Variance
                ? await LearnAsync(surveyor)
                : null;
        var advice = new Advice
        {
            Status = RunStatus.Done,
            Seed = settings.Seed ?? 0,
            ModelSteps = pilot.Steps,
            Probability = Portable.Exp(logProbability),
            Levels = Judge(current, splits, advised.Levels, pruning),
            Current = now,
            Advised = advised,
            Ideal = IdealDesign.For(logProbability),
            Importance = importance,
            BetterImportance = better,
            Sentences = [],
            MethodTable = AdviceText.MethodTable(method, advised, problem.Settings),
        };
        return advice with { Sentences = [.. AdviceText.Sentences(method, advice)] };
    }

    private static async Task<Surveyor?> ScoutAsync(PilotContext pilot)
    {
        if (pilot.Problem.Event.IsStatic)
        {
            pilot.Scoring = new Scoring(Monotone: true);
            return new Surveyor(pilot, await pilot.RunAsync(new QmsScout { Particles = FewestParticles }));
        }

        var pool = pilot.Problem.Event.HasCycles ? await BurnIn.RunAsync(pilot) : null;
        async Task<Surveyor?> Look() => pool is null ? await AmsPilot.LookAsync(pilot) : await RmsPilot.ScoutAsync(pilot, pool);
        return await (
            pilot.Problem.Event.ImportanceKind is ImportanceKind.Learn or ImportanceKind.Conformal ? ImportancePilot.RunAsync(Look) : Look()
        );
    }

    private static int Particles(Surveyor surveyor) =>
        surveyor.Pilot.Budget.AffordsRefinement
            ? surveyor.ParticlesFor(SurveySteps, FewestParticles, MostParticles)
            : surveyor.Pilot.Settings.Particles ?? ImportancePilot.RoughParticles;

    private static Advice Unreached(PilotContext pilot, string why) =>
        new()
        {
            Status = RunStatus.NotReached,
            Seed = pilot.Settings.Seed ?? 0,
            ModelSteps = pilot.Steps,
            Sentences = [why],
        };

    /// <summary>Levels that cut each stage which fails the one-ninth rule into equal parts.</summary>
    private static double[] Fillers(LevelCurve levelCurve, double[] levels)
    {
        double[] logs = [0, .. levels.Select(levelCurve.LogProbability), levelCurve.LogTarget];
        return Tidy([
            .. logs.Zip(logs.Skip(1))
                .Where(stage => levelCurve.Place(FinestSurvival).Length > 0 && stage.Second - stage.First < Portable.Log(Pruning.EasyStage))
                .SelectMany(stage =>
                {
                    var parts = Math.Max(2, (int)Math.Round((stage.Second - stage.First) / Portable.Log(FixedLevelPilot.BestSurvival)));
                    return Enumerable
                        .Range(1, parts - 1)
                        .Select(part => levelCurve.ScoreAt(stage.First + ((stage.Second - stage.First) * part / parts)));
                }),
        ]);
    }

    /// <summary>Rising levels with no more digits than they need.</summary>
    private static double[] Tidy(double[] levels) =>
        [
            .. levels
                .Select(level =>
                    FormulaText.Near(
                        level,
                        levels
                            .Select(other => Math.Abs(other - level))
                            .Where(gap => gap > 0)
                            .DefaultIfEmpty(Math.Abs(level) / LoneGapParts)
                            .Min() / GapParts
                    )
                )
                .Distinct(),
        ];

    private static LevelAdvice[] Judge(LevelSet levelSet, double[] splits, double[] kept, Pruning pruning)
    {
        var (sizes, work) = (levelSet.Sizes(splits), pruning.Work(levelSet));
        return
        [
            .. levelSet
                .Parts(splits)
                .Select(
                    (part, stage) =>
                    {
                        var target = new LevelAdvice(
                            null,
                            levelSet.Stages[stage].Survival,
                            null,
                            part.Shape,
                            part.Position,
                            sizes[stage] * levelSet.Stages[stage].Cost,
                            null,
                            null
                        );
                        return stage == levelSet.Levels
                            ? target
                            : target with
                            {
                                At = levelSet.Stages[stage + 1].At,
                                Splits = splits[stage],
                                Keep = kept.Contains(levelSet.Stages[stage + 1].At),
                                WorkWithout = work > 0 ? pruning.Work(levelSet.Without(stage + 1)) / work : 1,
                            };
                    }
                ),
        ];
    }

    private static async Task<BetterImportance?> LearnAsync(Surveyor surveyor)
    {
        var (learner, particles) = (
            new Learner(surveyor),
            surveyor.ParticlesFor(SurveySteps / LearningDivisor, ImportancePilot.FewestParticles, ImportancePilot.MostParticles)
        );
        return
            await learner.StudyAsync(Quadratic.Default, particles) is { } first
            && await learner.LearnAsync(first, particles, LearningPrecision)
                is ({ Scoring.Importance: { } formula }, > NotableGain and var gain)
            ? new BetterImportance(formula, double.IsFinite(gain) ? gain : null)
            : null;
    }
}
