namespace Tailsplit;

/// <summary>A final particle, and the path that led to it.</summary>
/// <param name="Replicate">The replicate that it came from, counted from 0.</param>
/// <param name="Index">Its place in that, counted from 0.</param>
/// <param name="Weight">The probability that it stands for. The weights of those in the event sum to their replicates' estimate.</param>
/// <param name="InEvent">Whether it is in the event.</param>
/// <param name="Times">The model times of its points; a long path is thinned.</param>
/// <param name="Measure">For each time, the target's measure, or the score if the target has none.</param>
/// <param name="Calls">Its calls or, for a formula or plug-in, its intervals between selections.</param>
/// <param name="RowSpacing">The model time between two rows of the model's outputs.</param>
public sealed record FinalMember(
    int Replicate,
    int Index,
    double Weight,
    bool InEvent,
    IReadOnlyList<double> Times,
    IReadOnlyList<double> Measure,
    IReadOnlyList<MemberCall> Calls,
    double RowSpacing
);

/// <summary>One call on a member's path.</summary>
/// <param name="Time">The model time at which it ends.</param>
/// <param name="Ancestor">The same for all members of a replicate that descend from this call.</param>
/// <param name="Folder">Where its <c>history</c> files lie, relative to the campaign; null if the model keeps none.</param>
public sealed record MemberCall(double Time, long Ancestor, string? Folder);
