using System.Numerics;
using MathNet.Numerics.RootFinding;
using MathNet.Numerics.Statistics;
using Tailsplit.Composition;
using Tailsplit.Engine;
using Tailsplit.Methods.Tuning.Advising;
using Tailsplit.Methods.Tuning.Learning;

namespace Tailsplit.Common;

/// <summary>Measurements of advice and of shaped levels, for the tests and the benchmarks alike.</summary>
internal static class LevelChecks
{
    private const int Rays = 720;
    private const int Arcs = 16;

    public static Problem With(this Problem problem, string importance) =>
        Problem.From(problem.Spec.Source with { Importance = importance });

    public static Advice Advise(Problem problem, MethodSettings? settings = null, long seed = 1)
    {
        using var run = new InlineRun(problem, seed);
        return Planner.AdviseAsync(problem, Planner.Resolve(problem, settings) with { Seed = seed }, run).GetAwaiter().GetResult();
    }

    /// <summary>Particles x squared relative error of one replicate, and its model steps for each particle, over many replicates.</summary>
    public static (double Variance, double Cost) MeasureSplitting(Problem problem, Forecast design, int particles, int replicates)
    {
        using var run = new InlineRun(problem, 2);
        var result = run.Estimate(
            new MethodSettings
            {
                Name = "fixed-splitting",
                Levels = design.Levels,
                Splits = design.Splits,
                Particles = particles,
                Replicates = replicates,
            }
        );
        return (
            particles * result.Replicates.Variance() / Math.Pow(result.Estimate!.Value, 2),
            (double)(result.ModelSteps - result.Pilot!.ModelSteps) / particles / replicates
        );
    }

    /// <summary>
    /// For levels that go once round the origin: the total variation between fresh entrances to each and an even spread along it.
    /// </summary>
    public static double[] Unevenness(Problem problem, Scoring scoring, double[] levels, int particles)
    {
        using var run = new InlineRun(problem, 3);
        var survey = new LevelSurvey(
            run.Run(problem.JobOf(new JobName(0, 0), new SurveyPlan(levels, null, 2) { Particles = particles, Scoring = scoring }, 3))
        );
        var score = new FormulaReader(problem.Spec, problem.Spec.ScoreOf(scoring.Importance));
        return [.. levels.Zip(survey.Stages.Skip(1), (level, stage) =>
            {
                var curve = Enumerable
                    .Range(0, Rays + 1)
                    .Select(ray => Complex.FromPolarCoordinates(1, Math.PI * ((2.0 * ray / Rays) - 1)))
                    .Select(way =>
                        way
                        * Bisection.FindRoot(
                            radius => score.At([radius * way.Real, radius * way.Imaginary]) - level,
                            level / 100,
                            level * 100,
                            1e-6
                        )
                    )
                    .ToArray();
                var length = 0.0;
                double[] along = [.. curve.Zip(curve.Skip(1), (from, to) => length += Complex.Abs(to - from))];
                int Arc(int entrance) =>
                    (int)(
                        Arcs
                        * along[(int)((Math.Atan2(stage.State(entrance)[1], stage.State(entrance)[0]) / Math.PI / 2 + 0.5) * Rays) % Rays]
                        / length
                    ) % Arcs;
                var counts = Enumerable.Range(0, stage.Count).CountBy(Arc).ToDictionary();
                return Enumerable.Range(0, Arcs).Sum(arc => Math.Abs(((double)counts.GetValueOrDefault(arc) / stage.Count) - (1.0 / Arcs)))
                    / 2;
            })];
    }
}
