using System.Collections.Concurrent;
using MathNet.Numerics.Statistics;

namespace Tailsplit.Benchmarks;

/// <summary>One budgeted campaign for each seed, on twins of an external program: cost, bias, and how often the intervals hold.</summary>
internal static class Budgets
{
    public static Task RunAsync(string[] arguments)
    {
        var seeds = arguments
            .Where(word => word.StartsWith("--seeds=", StringComparison.Ordinal))
            .Select(word => int.Parse(word[8..], null))
            .FirstOrDefault(400);
        var named = SeasonCase.All.Where(each => arguments.Contains(each.Name)).ToArray();
        Console.WriteLine("| Case | Truth | Most calls | Bias | Error² x calls | No interval | Holds | Median high / low | Curve holds |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|");
        foreach (var each in named.Length > 0 ? named : SeasonCase.All)
        {
            Measure(each, seeds);
        }

        return Task.CompletedTask;
    }

    private static void Measure(SeasonCase season, int seeds)
    {
        var truths = new ConcurrentDictionary<double, double>();
        var runs = Enumerable
            .Range(1, seeds)
            .AsParallel()
            .AsOrdered()
            .Select(seed =>
            {
                using var twin = season.Twin(seed);
                return (Result: twin.Estimate(new MethodSettings { Budget = season.Budget }), twin.Calls);
            })
            .ToArray();
        var coverage = new Coverage([.. runs.Select(run => run.Result)], season.Truth(season.Threshold));
        var work = runs.Average(run => Math.Pow(((run.Result.Estimate ?? 0) / coverage.Truth) - 1, 2) * run.Calls);
        var width = coverage.Runs.Select(run => run.Interval?.High / run.Interval?.Low).Median();
        var curve = coverage
            .Runs.SelectMany(run => run.Curve)
            .Average(point => point.Interval!.Value.Contains(truths.GetOrAdd(point.Threshold, season.Truth)) ? 1 : 0);
        Console.WriteLine(
            string.Join(
                " | ",
                $"| {season.Name}",
                $"{coverage.Truth:0.00e0}",
                $"{runs.Max(run => run.Calls):N0} of {season.Budget:N0}",
                $"{coverage.Bias.Mean:+0.0%;-0.0%} ± {coverage.Bias.Error:0.0%}",
                $"{work:N0}",
                coverage.Runs.Count(run => run.Interval is null),
                $"{coverage.Held:0.0%}",
                $"{width:F1}",
                $"{curve:0.0%} |"
            )
        );
        if (season.Name == "hot-season")
        {
            Console.Error.WriteLine(Composite(season, coverage));
        }
    }

    /// <summary>The members' weighted mean path in the event, pooled over the runs, against its closed form.</summary>
    private static string Composite(SeasonCase season, Coverage coverage)
    {
        var loadings = SeasonCase.Loadings(90);
        var beyond = MathNet.Numerics.Distributions.Normal.PDF(0, 1, season.Threshold / SeasonCase.MeanSpread(90)) / coverage.Truth;
        var members = coverage.Runs.SelectMany(run => run.Members).Where(member => member.InEvent).ToArray();
        var total = members.Sum(member => member.Weight);
        var misses = loadings.Select(
            (loading, day) => (members.Sum(member => member.Weight * member.Measure[day]) / total) - (loading * beyond)
        );
        return $"hot-season's composite misses the exact conditional mean by {misses.RootMeanSquare():F3} a day, "
            + $"where that is {loadings.Average() * beyond:F2}.";
    }
}
