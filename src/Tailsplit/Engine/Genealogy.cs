namespace Tailsplit.Engine;

/// <summary>A variance from one replicate: how unevenly its founders share the estimate.</summary>
internal static class Genealogy
{
    /// <summary>The sum of the squared shares of these weights; 0 if there are none.</summary>
    public static double Concentration(double[] weights) =>
        weights.Sum() is > 0 and var total ? weights.Sum(weight => weight / total * (weight / total)) : 0;

    /// <summary>The squared relative error that a concentration shows, over so many founders of equal weight.</summary>
    public static double Variance(double concentration, double founders) =>
        Math.Max(0, (concentration * founders) - 1) / Math.Max(1, founders - 1);

    /// <param name="groups">The event's weight in each founder group.</param>
    /// <param name="founders">The first stage's particles, dealt to the groups in turn.</param>
    /// <param name="drawNoise">The sum of 1 / N over multinomial draws, which spread the shares without moving their total.</param>
    public static (double RelativeVariance, double EffectiveFounders) Judge(double[] groups, int founders, double drawNoise)
    {
        var (total, used) = (groups.Sum(), Math.Min(founders, groups.Length));
        double spread = 0,
            squares = 0;
        for (var group = 0; group < used; group++)
        {
            var share = groups[group] / total;
            var expected = ((founders / groups.Length) + (group < founders % groups.Length ? 1.0 : 0)) / founders;
            spread += (share - expected) * (share - expected);
            squares += share * share;
        }

        return (Math.Max(0, (spread * used / Math.Max(1, used - 1)) - (drawNoise * (1 - squares))), 1 / squares);
    }
}
