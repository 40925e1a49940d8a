using Tailsplit.Engine;

namespace Tailsplit.Methods.Tuning;

/// <summary>The one bill for all of a campaign's trials, which holds them to what a pilot may spend.</summary>
internal sealed class Allowance(Budget budget, ITrials trials) : ITrials
{
    public long Spent { get; private set; }

    /// <summary>What the user's budget leaves for the replicates.</summary>
    public double Left => budget.Total - Spent;

    /// <summary>Whether trials of about this many steps fit, with as much again in case that is a poor guess.</summary>
    public bool Affords(double steps) => Spent + (2 * steps) <= budget.MostPilotSteps;

    /// <exception cref="AllowanceSpentException">The trials did not fit.</exception>
    public async Task<Outcome[]> RunAsync(IReadOnlyList<Plan> plans)
    {
        var left = budget.MostPilotSteps - Spent;
        if (plans.Sum(plan => (double)plan.ExpectedSteps) >= left)
        {
            throw new AllowanceSpentException();
        }

        var outcomes = await trials.RunAsync([.. plans.Select(plan => plan with { StepLimit = (long)(left / plans.Count) })]);
        Spent += outcomes.Sum(outcome => outcome.Steps + (double.IsFinite(budget.Total) ? outcome.SpareSteps : 0));
        return Array.Exists(outcomes, LimitedHost.WasCutShort) ? throw new AllowanceSpentException() : outcomes;
    }
}

/// <summary>A pilot has reached the bound on its work, and has no plan.</summary>
internal sealed class AllowanceSpentException : Exception;
