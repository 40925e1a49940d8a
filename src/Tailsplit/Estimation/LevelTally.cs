using Tailsplit.Engine;

namespace Tailsplit.Estimation;

/// <summary>The mean place and survival of each level, over the replicates that met it.</summary>
internal sealed class LevelTally
{
    private readonly List<(double At, double Survival, int Count)> sums = [];
    private (double Survival, int Count) target;

    public void Add(LevelPassage[] passages)
    {
        foreach (var (index, passage) in passages.Index())
        {
            if (double.IsPositiveInfinity(passage.At))
            {
                target = (target.Survival + passage.Survival, target.Count + 1);
            }
            else if (double.IsFinite(passage.At) && index <= sums.Count)
            {
                if (index == sums.Count)
                {
                    sums.Add(default);
                }

                // A running mean leaves a fixed level exactly as it was given.
                var (at, survival, count) = sums[index];
                sums[index] = (at + ((passage.At - at) / (count + 1)), survival + passage.Survival, count + 1);
            }
        }
    }

    /// <summary>Adaptive replicates differ in their number of levels; those that most have are listed.</summary>
    public Level[] ToLevels() =>
        [
            .. sums.Where(sum => 2 * sum.Count >= target.Count).Select(sum => new Level(sum.At, sum.Survival / sum.Count)),
            .. target.Count > 0 ? [new Level(null, target.Survival / target.Count)] : Array.Empty<Level>(),
        ];
}
