using Tailsplit.Engine.Paths;

namespace Tailsplit.Engine;

/// <summary>The whole path of one final particle.</summary>
/// <param name="Weight">The probability that it stands for.</param>
/// <param name="InEvent">Whether it is in the event.</param>
/// <param name="Times">The times of its points; a long path is thinned.</param>
/// <param name="Measure">The target's measure at each, in the user's units.</param>
/// <param name="CallTimes">When each call, or interval between selections, ends.</param>
/// <param name="Ancestors">For each of those, a number that two members share if the call is the same.</param>
/// <param name="Folders">For each, where its history lies within the campaign; null if the model keeps none.</param>
/// <param name="RowSpacing">The time between the model's rows of output.</param>
internal sealed record MemberPath(
    double Weight,
    bool InEvent,
    double[] Times,
    double[] Measure,
    double[] CallTimes,
    double[] Ancestors,
    string[]? Folders,
    double RowSpacing
)
{
    public static MemberPath[] Scale(IEnumerable<MemberPath> members, double factor) =>
        [.. members.Select(member => member with { Weight = member.Weight * factor })];
}

/// <summary>A model that can read back any particle's path.</summary>
internal interface IPathStore
{
    /// <summary>Null if the particle has made no step, or its path is lost.</summary>
    MemberPath? PathOf(Block block, int index);
}

/// <summary>Reads back the path of every survivor.</summary>
internal sealed record ListMembers : ShardCommand
{
    public override ShardReport Run(IModel model, Block block, CancellationToken cancellation)
    {
        var store = (IPathStore)((ProcessModel)model).Propagator;
        return new ShardReport
        {
            Members = [.. Offspring.SurvivorsOf(block).Select(index => store.PathOf(block, index)).OfType<MemberPath>()],
        };
    }
}
