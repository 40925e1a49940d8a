using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Formulas;
using Tailsplit.Methods.Static.Monotone;
using Tailsplit.Methods.Static.Subset;
using Tailsplit.Methods.Tuning;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Static;

/// <summary>
/// Where both static methods apply, <c>auto</c> takes <c>qms</c>, which needs no score, unless <c>subset</c> agrees with it and is clearly
/// cheaper.
/// </summary>
/// <remarks>Costs are in nominal nanoseconds, from the problem's size alone, so that the choice is the same on every machine.</remarks>
internal static class StaticChoice
{
    /// <summary>A cheaper run than this would not repay a second pilot.</summary>
    private const double WorthComparing = 2e8;

    private const double ClearlyCheaper = 1.4;
    private const int Trials = 4;

    public static async Task<Design> DesignAsync(PilotContext first)
    {
        var (problem, second) = (first.Problem, first.Fork());
        if (!IsOpen(problem, first.Settings))
        {
            return await QmsPilot.DesignAsync(first);
        }

        var formula = problem.Event.Target.Parts().Sum(part => part.Length * (part.Values is not null || part.Fn < Fn.Power ? 0.1 : 1));
        var (monotoneStep, subsetStep) = (10 + (5.0 * problem.Sources) + formula, 10 + (1.5 * problem.Sources) + formula);
        var monotone = await QmsPilot.DesignAsync(first);
        if (
            monotone.Plan is null
            || monotoneStep * monotone.Plan.ExpectedSteps * monotone.ExpectedReplicates
                < WorthComparing * Math.Max(1, problem.Sources / 50.0)
        )
        {
            return monotone;
        }

        var chosen = monotone;
        if (await SubsetPilot.DesignAsync(second) is { Plan: SubsetPlan { HiddenRegions: [] } plan, Warnings: [] } subset)
        {
            var (usual, other) = (await TryAsync(first, monotone.Plan), await TryAsync(second, plan));
            var agrees = Math.Abs(usual.LogEstimate - other.LogEstimate) < 3 * Math.Sqrt(usual.GenealogyVariance + other.GenealogyVariance);
            chosen =
                agrees
                && ClearlyCheaper * subsetStep * other.Steps * other.GenealogyVariance
                    < monotoneStep * usual.Steps * usual.GenealogyVariance
                    ? subset
                    : monotone;
        }

        return chosen with
        {
            Pilot = chosen.Pilot with { ModelSteps = first.Steps + second.Steps },
        };
    }

    private static async Task<Outcome> TryAsync(PilotContext pilot, Plan plan) =>
        Outcome.Average(await pilot.RunAsync(Enumerable.Repeat(plan, Trials)));

    /// <summary>Whether only the time to a precision is at stake, and no setting is tied to one method.</summary>
    private static bool IsOpen(ProblemSpec problem, MethodSettings settings) =>
        problem.Source.Threshold is null
        && settings is { Name: null or "auto", Times: null, Pilot: null, Particles: null, Replicates: null };
}
