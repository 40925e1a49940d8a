using Tailsplit.Engine;
using Tailsplit.Estimation;

namespace Tailsplit.Composition;

/// <summary>Adds the model's check of itself to a pilot's first round, where it moves no other trial's stream.</summary>
internal sealed class CheckedTrials(Plan? check, ITrials trials) : ITrials
{
    private Outcome? found;

    public async Task<Outcome[]> RunAsync(IReadOnlyList<Plan> plans)
    {
        if (check is null || found is not null)
        {
            return await trials.RunAsync(plans);
        }

        var outcomes = await trials.RunAsync([.. plans, check]);
        found = outcomes[^1];
        return outcomes[..^1];
    }

    /// <summary>Runs the check if no trial has, and adds what it found to the design.</summary>
    public async Task<Design> CompleteAsync(Design design)
    {
        if (check is not null && found is null)
        {
            await RunAsync([]);
        }

        return found is null ? design : design with { CheckSteps = found.Steps, Warnings = [.. found.Warnings, .. design.Warnings] };
    }
}
