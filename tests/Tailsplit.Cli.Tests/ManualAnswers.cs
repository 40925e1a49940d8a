using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Tailsplit.Cli.Tests;

/// <summary>The answers to the manual's problems, by title. None comes from Tailsplit, and each is good to a part in a thousand.</summary>
internal static class ManualAnswers
{
    public static IReadOnlyDictionary<string, Func<double>> ByTitle { get; } =
        new Dictionary<string, Func<double>>
        {
            ["Outage when the best 4 of 8 log-normal branches are combined"] = () => Reference.Of("selection-lognormal").Probability,
            ["Three loads exceed a beam's strength"] = Beam,
            ["A load exceeds a strength with which it is correlated"] = () => Reference.Of("tied-load").Probability,
            ["A particle leaves its well within 10 time units"] = Well,
            ["An insurer is ruined within 40 months"] = Ruin,
        };

    /// <summary>The loads' normal scores share one factor. The trapezoid rule integrates over it and each load's own part.</summary>
    private static double Beam()
    {
        const double step = 0.5;
        const double correlation = 0.3;
        var nodes = Enumerable.Range(-12, 29).Select(index => (At: index * step, Weight: step * Normal.PDF(0, 1, index * step))).ToArray();
        var strength = LogNormal.WithMeanVariance(400, 30 * 30);

        // Far out, the logarithm of the distribution function would round to 0.
        static double Gumbel(double score) => -Math.Log(score > 6 ? Solved.NormalTail(score) : -Math.Log(Solved.NormalTail(-score)));
        return nodes.Sum(shared =>
        {
            var loads = Array.ConvertAll(nodes, own =>
                (Excess: 3 * Gumbel((Math.Sqrt(correlation) * shared.At) + (Math.Sqrt(1 - correlation) * own.At)), own.Weight)
            );
            var failures =
                from first in loads
                from second in loads
                from third in loads
                let moment = 2 * (20 + 15 + 10 + first.Excess + second.Excess + third.Excess)
                select first.Weight * second.Weight * third.Weight * strength.CumulativeDistribution(moment);
            return shared.Weight * failures.Sum();
        });
    }

    private static double Well()
    {
        const double substep = 0.1 / 5;
        static double Density(double from, double to) =>
            Normal.PDF(from + (substep * (from - (from * from * from))), 0.25 * Math.Sqrt(substep), to);
        return FirstPassage(-1, Density, Midpoints(-2, 1.2, 0.01), x => x >= 0.5, steps: 100, substeps: 5);
    }

    /// <summary>Nobody with a reserve above the grid is ruined in the time that is left.</summary>
    private static double Ruin()
    {
        static double Density(double from, double to) => (1.002 * from) + 10 - to is > 0 and var claims ? Gamma.PDF(4, 0.5, claims) : 0;
        return FirstPassage(60, Density, Midpoints(-60, 240, 0.25), reserve => reserve < 0, steps: 40, substeps: 1);
    }

    private static double[] Midpoints(double low, double high, double cell) =>
        [.. Enumerable.Range(0, (int)Math.Round((high - low) / cell)).Select(index => low + ((index + 0.5) * cell))];

    /// <summary>Carries a chain's law forward on a grid, and takes out what each observed step finds in the target.</summary>
    private static double FirstPassage(
        double start,
        Func<double, double, double> density,
        double[] grid,
        Func<double, bool> target,
        int steps,
        int substeps
    )
    {
        var cell = grid[1] - grid[0];
        var moves = Matrix<double>.Build.Dense(grid.Length, grid.Length, (to, from) => cell * density(grid[from], grid[to]));
        var mass = Vector<double>.Build.Dense(grid.Length, to => cell * density(start, grid[to]));
        var passed = 0.0;
        for (var move = 1; move <= steps * substeps; move++, mass = moves * mass)
        {
            foreach (var index in Enumerable.Range(0, grid.Length).Where(index => move % substeps == 0 && target(grid[index])))
            {
                (passed, mass[index]) = (passed + mass[index], 0);
            }
        }

        return passed;
    }
}
