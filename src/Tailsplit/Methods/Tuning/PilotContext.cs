using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Formulas;

namespace Tailsplit.Methods.Tuning;

/// <summary>What every method's pilot works with: the problem, the settings, trial runs, and the bill for them.</summary>
internal sealed class PilotContext(Problem problem, MethodSettings settings, ITrials trials)
{
    public Problem Problem => problem;

    public MethodSettings Settings => settings;

    public Resampling Resampling => settings.Resampling ?? Resampling.Balanced;

    public double RelativeError => settings.RelativeError ?? MethodSettings.DefaultRelativeError;

    /// <summary>The scoring that trials and the plan use; a learned importance goes here.</summary>
    public Scoring Scoring { get; set; } = new();

    public long Steps { get; private set; }

    public List<Warning> Warnings { get; } = [];

    public string Axis { get; set; } = "score";

    public IReadOnlyList<PilotPoint> Observed { get; set; } = [];

    public IReadOnlyList<PilotPoint> Fitted { get; set; } = [];

    public IReadOnlyList<VarianceShare> Variance { get; set; } = [];

    /// <summary>The most particles that a pilot gives one population unasked: about a gigabyte of them.</summary>
    public int MostParticles => (int)(1e9 / (2 * (64 + (8 * problem.Columns.Count))));

    public static PilotPoint[] Points(IEnumerable<(double At, double LogProbability)> points) =>
        [
            .. points
                .Where(point => double.IsFinite(point.At + point.LogProbability))
                .Select(point => new PilotPoint(point.At, point.LogProbability / Math.Log(10))),
        ];

    /// <summary>How far a trial that never reached the event got.</summary>
    public static string HowFar(Problem problem, Outcome trial)
    {
        var last = trial.Passages.LastOrDefault(passage => double.IsFinite(passage.At + passage.LogProbability));
        var reach =
            problem.Event.Measure is { } measure && double.IsFinite(trial.HighestMeasure)
                ? $" The closest any particle came was {measure.Text} = {Place.Number(measure.Sign * trial.HighestMeasure)}."
                : "";
        var level = last is null
            ? ""
            : FormattableString.Invariant(
                $" The last level passed, {Place.Number(last.At)}, has a probability of about 1e{last.LogProbability / Math.Log(10):F0}."
            );
        return $"No particle reached the event.{reach}{level} It may be impossible or rarer than 1e-300, "
            + "or the importance may not lead to it.";
    }

    /// <summary>The size of a trial: an eighth of the usual, but at least 32, if every step is a call of an external program.</summary>
    public int Few(int particles) => problem.IsCostly ? Math.Min(particles, Math.Max(32, particles / 8)) : particles;

    public async Task<Outcome[]> RunAsync(IEnumerable<Plan> plans)
    {
        var outcomes = await trials.RunAsync([.. plans.Select(plan => plan with { Scoring = Scoring })]);
        Steps += outcomes.Sum(outcome => outcome.Steps);
        return outcomes;
    }

    public async Task<Outcome> RunAsync(Plan plan) => (await RunAsync([plan]))[0];

    /// <summary>Runs a trial, and again with more particles while it dies out, three times at most.</summary>
    public async Task<Outcome> ScoutAsync(Func<int, Plan> plan, int particles)
    {
        var outcome = await RunAsync(plan(particles = Few(particles)));
        for (
            var growth = 4;
            growth <= (problem.IsCostly ? 4 : 64)
                && double.IsNegativeInfinity(outcome.LogEstimate)
                && outcome.Steps < 2e8
                && outcome.Passages is not [.., { LogProbability: < -700 and > double.NegativeInfinity }];
            growth *= 4
        )
        {
            outcome = await RunAsync(plan(Math.Min(particles * growth, MostParticles)));
        }

        return outcome;
    }

    public Design Conclude(Plan plan, int expectedReplicates) =>
        new(plan with { Scoring = Scoring }, plan.Method, Summary()) { Warnings = [.. Warnings], ExpectedReplicates = expectedReplicates };

    public Design GiveUp(string method, string message) => new(null, method, Summary()) { Warnings = [.. Warnings], Message = message };

    private PilotSummary Summary() => new(Steps, Axis, Observed, Fitted, Variance);
}
