namespace Tailsplit.Models.Lanes;

/// <summary>
/// How a process moves: by formulas or a plug-in. It works on the rows of a <see cref="PathLanes"/>.
/// </summary>
/// <remarks>A lane's future must depend only on its state and its key. Lanes outside the mask may be left with anything in them.</remarks>
internal interface IDynamics : IDisposable
{
    /// <summary>
    /// Steps taken between two looks at the lanes. Above 1, a step must leave a lane as it is unless it is <see cref="PathLanes.Moving"/>.
    /// </summary>
    int Burst { get; }

    /// <summary>Whether a state is more than its row of numbers.</summary>
    bool HasPayloads { get; }

    /// <summary>Draws first states.</summary>
    void Start(uint lanes, CancellationToken cancellation);

    /// <summary>Takes these observed steps of a burst, and ends each with <see cref="PathLanes.Observe"/>.</summary>
    void Step(uint lanes, (int First, int End) phases, CancellationToken cancellation);

    /// <summary>Called only if there are payloads.</summary>
    void Load(int lane, byte[] payload, bool branched);

    byte[] Save(int lane);
}
