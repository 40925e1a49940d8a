namespace Tailsplit.Methods.Tuning.Advising;

/// <summary>Says which levels earn their cost (Lagnoux and Lezaud, section 5), from measured costs and shapes.</summary>
/// <param name="share">How a method shares out its splits.</param>
internal sealed class Pruning(Func<LevelSet, double[]> share)
{
    /// <summary>
    /// Proposition 5.2: where every trial costs the same, a level is of no use if its two stages together are passed more often than this.
    /// </summary>
    public const double EasyStage = 1.0 / 9;

    /// <summary>
    /// Counted in model steps such a level may still save a little, though it adds a round of resampling. This much is let go in all.
    /// </summary>
    private const double MostPriceOfSimplicity = 1.1;

    /// <summary>A rise in work this small is within a survey's noise.</summary>
    private const double NoPrice = 1.005;

    public double Work(LevelSet levelSet) => levelSet.Work(share(levelSet));

    /// <summary>Deletes the least useful level, again and again, while that costs nothing or the one-ninth rule allows it.</summary>
    public LevelSet Prune(LevelSet levelSet)
    {
        for (var least = Work(levelSet); ; least = Math.Min(least, Work(levelSet)))
        {
            var (whole, allowed) = (levelSet, Work(levelSet) * NoPrice);
            var fewer = Enumerable
                .Range(1, whole.Levels)
                .Select(level =>
                    (
                        Level: level,
                        Work: Work(whole.Without(level)),
                        IsEasy: whole.Stages[level - 1].Survival * whole.Stages[level].Survival > EasyStage
                    )
                )
                .Where(each => each.Work <= least * MostPriceOfSimplicity && (each.IsEasy || each.Work <= allowed))
                .ToArray();
            if (fewer.Length == 0)
            {
                return levelSet;
            }

            levelSet = levelSet.Without(fewer.MinBy(each => each.Work).Level);
        }
    }
}
