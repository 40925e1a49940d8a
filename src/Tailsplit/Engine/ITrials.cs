namespace Tailsplit.Engine;

/// <summary>Runs a pilot's trials. A pilot makes one call at a time, and its calls depend only on the outcomes that it has had.</summary>
internal interface ITrials
{
    /// <summary>
    /// Runs the next round, numbered from 0: plan <c>i</c> as trial <c>i</c>, in parallel where that is possible.
    /// </summary>
    Task<Outcome[]> RunAsync(IReadOnlyList<Plan> plans);
}
