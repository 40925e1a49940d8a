namespace Tailsplit.Engine.Static;

/// <summary>What the formulas say of one point.</summary>
/// <param name="Score">The cell's score, finite in the target too.</param>
/// <param name="InTarget">False also where the target is NaN.</param>
/// <param name="Branch">The branch that claims the point.</param>
internal readonly record struct Reading(double Score, bool InTarget, int Branch);

/// <summary>How a block of static inputs, as standard normal scores, gets its scores.</summary>
internal interface ILimitState : IStaticModel
{
    /// <summary>The ways to meet the target that have scores of their own.</summary>
    int BranchCount { get; }

    /// <summary>Reads points of a pilot's own choice, which <paramref name="place"/> writes one at a time.</summary>
    Reading[] Read(Cell cell, int count, Action<int, double[]> place, CancellationToken cancellation);
}
