using Tailsplit.Engine;
using Tailsplit.Numerics;

namespace Tailsplit.Estimation;

/// <summary>The 95% intervals that one run can give by itself.</summary>
internal static class Intervals
{
    private const double NormalPoint = 1.959963984540054;

    /// <summary>With this many hits and misses, Wilson's closed form agrees with Jeffreys' interval.</summary>
    private const double ManyOutcomes = 1_000;

    /// <summary>Jeffreys' interval for a count of hits among independent tries.</summary>
    public static Interval Binomial(double probability, double tries)
    {
        var hits = Math.Round(probability * tries);
        if (Math.Min(hits, tries - hits) >= ManyOutcomes)
        {
            var pull = NormalPoint * NormalPoint / tries;
            var (centre, reach) = (probability + (pull / 2), Math.Sqrt(pull * ((probability * (1 - probability)) + (pull / 4))));
            return new Interval((centre - reach) / (1 + pull), (centre + reach) / (1 + pull));
        }

        double End(double score) => 1 / (1 + Portable.Exp(-SolvedQuantiles.LogitBeta(hits + 0.5, tries - hits + 0.5, score)));
        return new Interval(hits == 0 ? 0 : End(-NormalPoint), hits == tries ? 1 : End(NormalPoint));
    }

    /// <summary>Student's interval on the log scale, with as many degrees of freedom as there are effective founders.</summary>
    /// <param name="estimate">The estimate.</param>
    /// <param name="concentration">The sum of the founders' squared shares in it.</param>
    /// <param name="founders">How many there were.</param>
    public static Interval FromFounders(double estimate, double concentration, double founders)
    {
        var reach =
            Moments.Student(Math.Max(2, 1 / concentration)) * Math.Sqrt(Portable.Log1p(Genealogy.Variance(concentration, founders)));
        return new Interval(Math.Min(1, estimate * Portable.Exp(-reach)), Math.Min(1, estimate * Portable.Exp(reach)));
    }
}
