using Tailsplit.Engine;

namespace Tailsplit.Actors;

/// <summary>How a run's work is handed out and kept. It never changes a digit.</summary>
/// <param name="KeepsEveryStep">
/// Whether each step is on the disk once made. A job then needs no snapshots, and no stop has to wait for it.
/// </param>
/// <param name="HasLongSteps">
/// Whether one step may take hours. Then nothing is queued behind another order or run on the chance that it is needed, every job
/// is shared between the threads, and a failure ends the run without waiting its turn.
/// </param>
internal sealed record Scheduling(bool KeepsEveryStep, bool HasLongSteps)
{
    public static Scheduling For(Budget budget) => new(budget.StepsAreCalls, budget.StepsAreCalls);
}
