namespace Tailsplit.Methods;

/// <summary>Says which levels earn their cost (Lagnoux and Lezaud, section 5), from measured costs and shapes.</summary>
/// <param name="share">How a method shares out its splits.</param>
internal sealed class Pruning(Func<Staircase, double[]> share)
{
    /// <summary>Proposition 5.2: where every trial costs the same, a level is of no use if its two stages together are passed more often than this.</summary>
    public const double EasyStage = 1.0 / 9;

    /// <summary>Counted in model steps such a level may still save a little, though it adds a round of resampling. This much is let go in all.</summary>
    private const double MostPriceOfSimplicity = 1.1;

    private const double NoPrice = 1.005;

    public double Work(Staircase stairs) => stairs.Work(share(stairs));

    /// <summary>Deletes the least useful level, again and again, while that costs nothing or the one-ninth rule allows it.</summary>
    public Staircase Prune(Staircase stairs)
    {
        for (var least = Work(stairs); ; least = Math.Min(least, Work(stairs)))
        {
            var (whole, allowed) = (stairs, Work(stairs) * NoPrice);
            var fewer = Enumerable.Range(1, whole.Levels)
                .Select(level => (Level: level, Work: Work(whole.Without(level)), IsEasy: whole.Stairs[level - 1].Survival * whole.Stairs[level].Survival > EasyStage))
                .Where(each => each.Work <= least * MostPriceOfSimplicity && (each.IsEasy || each.Work <= allowed)).ToArray();
            if (fewer.Length == 0)
            {
                return stairs;
            }

            stairs = stairs.Without(fewer.MinBy(each => each.Work).Level);
        }
    }
}
