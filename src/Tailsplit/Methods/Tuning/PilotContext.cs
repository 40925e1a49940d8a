using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Tuning;

/// <summary>What every method's pilot works with: the problem, the settings, trial runs, and the bill for them.</summary>
internal sealed class PilotContext(ProblemSpec problem, MethodSettings settings, Budget budget, ITrials trials)
{
    public ProblemSpec Problem => problem;

    public MethodSettings Settings => settings;

    public Budget Budget => budget;

    public ITrials Trials => trials;

    public PilotFindings Findings { get; } = new();

    public Resampling Resampling => settings.Resampling ?? Resampling.Balanced;

    public double RelativeError => settings.RelativeError ?? MethodSettings.DefaultRelativeError;

    /// <summary>The scoring that trials and the plan use; a learned importance goes here.</summary>
    public Scoring Scoring { get; set; } = new();

    public long Steps { get; private set; }

    /// <summary>Another pilot, with its own bill and findings, for this problem or a variant of it.</summary>
    public PilotContext Fork(ProblemSpec? variant = null, ITrials? through = null) =>
        new(variant ?? problem, settings, budget, through ?? trials);

    public async Task<Outcome[]> RunAsync(IEnumerable<Plan> plans)
    {
        var outcomes = await trials.RunAsync([.. plans.Select(plan => plan with { Scoring = Scoring })]);
        Steps += outcomes.Sum(outcome => outcome.Steps);
        return outcomes;
    }

    public async Task<Outcome> RunAsync(Plan plan) => (await RunAsync([plan]))[0];

    public Design Conclude(Plan plan, int expectedReplicates) =>
        new(plan with { Scoring = Scoring }, plan.Method, Findings.Summary(Steps))
        {
            Warnings = [.. Findings.Warnings],
            ExpectedReplicates = expectedReplicates,
        };

    public Design GiveUp(string method, string message) =>
        new(null, method, Findings.Summary(Steps)) { Warnings = [.. Findings.Warnings], Message = message };
}
