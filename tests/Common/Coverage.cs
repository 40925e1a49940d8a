using MathNet.Numerics.Statistics;
using Tailsplit.Composition;
using Tailsplit.Specification;

namespace Tailsplit.Common;

/// <summary>Whole runs of one problem, pilot and stopping rule included, under the seeds 1, 2, 3 and so on, and how they did.</summary>
internal sealed record Coverage(IReadOnlyList<Result> Runs, double Truth)
{
    /// <summary>Of the runs that gave an interval, the share in which it held the truth.</summary>
    public double Held => (double)Runs.Count(Holds) / Runs.Count(run => run.Interval is not null);

    public double TooLow => Share(run => run.Interval?.High < Truth);

    public double TooHigh => Share(run => run.Interval?.Low > Truth);

    public double Warned => Share(Warns);

    /// <summary>The share of runs that did not mislead: they warned, gave no interval, or gave a true one.</summary>
    public double Honest => Share(run => Warns(run) || run.Interval is null || Holds(run));

    /// <summary>The mean estimate over the truth, less 1, and its standard error.</summary>
    public (double Mean, double Error) Bias =>
        Runs.Select(run => ((run.Estimate ?? 0) / Truth) - 1).MeanStandardDeviation() is var (mean, spread)
            ? (mean, spread / Math.Sqrt(Runs.Count))
            : default;

    /// <summary>Settings written as <c>key=value</c>, with spaces between.</summary>
    public static MethodSettings Settings(Problem problem, string flags) =>
        SettingsReader.ReadFlags(
            flags
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(flag => flag.Split('=', 2))
                .ToDictionary(pair => pair[0], pair => pair[1]),
            problem.Spec.Scope
        );

    public static Coverage Of(Solved solved, string flags, int seeds) => Of(solved.Load(), solved.Probability, flags, seeds);

    public static Coverage Of(Problem problem, double truth, string flags, int seeds)
    {
        using var run = new InlineRun(problem, 0);
        var settings = Settings(problem, flags);
        return new([.. Enumerable.Range(1, seeds).Select(seed => run.Estimate(seed, settings) with { Sample = EventSample.Empty })], truth);
    }

    public double Share(Func<Result, bool> test) => (double)Runs.Count(test) / Runs.Count;

    // That warning says where an error bar comes from, not that it is wrong.
    private static bool Warns(Result run) => run.Warnings.Any(warning => warning.Code != "genealogy-error");

    private bool Holds(Result run) => run.Interval?.Contains(Truth) == true;
}
