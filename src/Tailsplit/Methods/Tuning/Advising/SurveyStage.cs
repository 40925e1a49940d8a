using Tailsplit.Engine;

namespace Tailsplit.Methods.Tuning.Advising;

/// <summary>One stage of a survey: the entrances to a level, and which of their children got to the next.</summary>
/// <param name="Children">How many particles set out from each entrance.</param>
/// <param name="Parents">For each entrance to the next level, the entrance that it came from.</param>
/// <param name="Rows">For each entrance, its score, its step, and its variables.</param>
internal sealed record SurveyStage(int[] Children, int[] Parents, double[] Rows)
{
    /// <summary>The score and the step, which come before a row's variables.</summary>
    private const int Books = 2;

    public int Count => Children.Length;

    public double Survival => (double)Parents.Length / Children.Sum();

    private int Width => Rows.Length / Count;

    public static SurveyStage Of(Block departing, Particle[] survivors, int variables)
    {
        var families = departing.Particles.ToArray().Index().GroupBy(each => each.Item.Parent).ToArray();
        var entrances = families.Index().ToDictionary(family => family.Item.Key, family => family.Index);
        var rows = new List<double>();
        foreach (var (index, youngest) in families.Select(family => family.Last()))
        {
            rows.AddRange([youngest.Score, youngest.Step, .. departing.State(index)[..variables]]);
        }

        return new(
            [.. families.Select(family => family.Count())],
            [.. survivors.Select(survivor => entrances[survivor.Parent])],
            [.. rows]
        );
    }

    public static Dictionary<string, double[]> ToNotes(IEnumerable<SurveyStage> stages) =>
        stages
            .SelectMany(
                (stage, index) =>
                    new (string, double[])[]
                    {
                        ($"children {index}", [.. stage.Children.Select(count => (double)count)]),
                        ($"parents {index}", [.. stage.Parents.Select(parent => (double)parent)]),
                        ($"rows {index}", stage.Rows),
                    }
            )
            .ToDictionary();

    public static SurveyStage FromNotes(IReadOnlyDictionary<string, double[]> notes, int index) =>
        new(
            [.. notes[$"children {index}"].Select(count => (int)count)],
            [.. notes[$"parents {index}"].Select(parent => (int)parent)],
            notes[$"rows {index}"]
        );

    public double Score(int entrance) => Rows[entrance * Width];

    public double Step(int entrance) => Rows[(entrance * Width) + 1];

    public ReadOnlySpan<double> State(int entrance) => Rows.AsSpan((entrance * Width) + Books, Width - Books);

    /// <summary>For each entrance, the mean over its children of what they are worth on the next level; those that fail count 0.</summary>
    public double[] MeanOverChildren(double[] worth)
    {
        var means = new double[Count];
        foreach (var (child, parent) in Parents.Index())
        {
            means[parent] += worth[child] / Children[parent];
        }

        return means;
    }

    /// <summary>
    /// The squared relative spread, over entrances, of the worth that each can expect. Siblings are independent given
    /// their entrance, so their products leave out the luck of single paths. Null if nobody has a sibling.
    /// </summary>
    public double? SpreadOfCommittors(double[] worth)
    {
        var (means, squares) = (MeanOverChildren(worth), MeanOverChildren([.. worth.Select(value => value * value)]));
        int[] families = [.. Enumerable.Range(0, Count).Where(entrance => Children[entrance] > 1)];
        var mean = families.Sum(entrance => means[entrance]) / families.Length;
        var product =
            families.Sum(entrance =>
                ((Children[entrance] * means[entrance] * means[entrance]) - squares[entrance]) / (Children[entrance] - 1)
            ) / families.Length;
        return mean > 0 ? Math.Max(0, (product / (mean * mean)) - 1) : null;
    }
}
