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

    /// <summary>The costs are nominal and the variances rough, so a near tie goes to the safer method.</summary>
    private const double ClearlyCheaper = 1.4;

    /// <summary>One replicate's variance is too noisy to compare.</summary>
    private const int Trials = 4;

    /// <summary>Two estimates that are more standard errors apart are taken to disagree.</summary>
    private const int AgreementErrors = 3;

    /// <summary>Culling and copying a particle, whatever its size.</summary>
    private const int ParticleCost = 10;

    /// <summary>For each source in <c>qms</c>, whose gamma draws need logarithms and retries.</summary>
    private const double GammaCost = 5.0;

    /// <summary>For each source in <c>subset</c>, which needs only a normal draw.</summary>
    private const double NormalCost = 1.5;

    /// <summary>A constant or plain arithmetic, beside 1 for any other function.</summary>
    private const double ArithmeticCost = 0.1;

    /// <summary>With more sources the second pilot costs more, so the run must be longer to repay it.</summary>
    private const double UsualSources = 50.0;

    public static async Task<Design> DesignAsync(PilotContext first)
    {
        var (problem, second) = (first.Problem, first.Fork());
        if (!IsOpen(problem, first.Settings))
        {
            return await QmsPilot.DesignAsync(first);
        }

        var formula = problem
            .Event.Target.Parts()
            .Sum(part => part.Length * (part.Values is not null || part.Fn < Fn.Power ? ArithmeticCost : 1));
        var monotoneStep = ParticleCost + (GammaCost * problem.Sources) + formula;
        var subsetStep = ParticleCost + (NormalCost * problem.Sources) + formula;
        var monotone = await QmsPilot.DesignAsync(first);
        if (
            monotone.Plan is null
            || monotoneStep * monotone.Plan.ExpectedSteps * monotone.ExpectedReplicates
                < WorthComparing * Math.Max(1, problem.Sources / UsualSources)
        )
        {
            return monotone;
        }

        var chosen = monotone;
        if (await SubsetPilot.DesignAsync(second) is { Plan: SubsetPlan { HiddenRegions: [] } plan, Warnings: [] } subset)
        {
            var (usual, other) = (await TryAsync(first, monotone.Plan), await TryAsync(second, plan));
            var agrees =
                Math.Abs(usual.LogEstimate - other.LogEstimate)
                < AgreementErrors * Math.Sqrt(usual.GenealogyVariance + other.GenealogyVariance);
            var monotoneWork = monotoneStep * usual.Steps * usual.GenealogyVariance;
            var isCheaper = ClearlyCheaper * subsetStep * other.Steps * other.GenealogyVariance < monotoneWork;
            chosen = agrees && isCheaper ? subset : monotone;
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
