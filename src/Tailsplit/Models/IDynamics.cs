namespace Tailsplit.Models;

/// <summary>How a process moves: by formulas, a plug-in or an external program. It works on the rows of a <see cref="PathLanes"/>.</summary>
/// <remarks>A lane's future must depend only on its state and its key. Lanes outside the mask may be left with anything in them.</remarks>
internal interface IDynamics : IDisposable
{
    /// <summary>Whether paths may only begin on even ticks, because two ticks share a draw.</summary>
    bool PairsTicks { get; }

    /// <summary>Whether a state is more than its row of numbers.</summary>
    bool HasPayloads { get; }

    /// <summary>Draws first states.</summary>
    void Start(uint lanes, CancellationToken cancellation);

    /// <summary>Takes one observed step, and ends with <see cref="PathLanes.Observe"/>.</summary>
    void Step(uint lanes, int parity, CancellationToken cancellation);

    /// <summary>Called only if there are payloads.</summary>
    void Load(int lane, byte[] payload, bool branched);

    byte[] Save(int lane);
}
