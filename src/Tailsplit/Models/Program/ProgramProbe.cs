using MathNet.Numerics.Statistics;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>A length of model time that was measured, or of which only a bound could be.</summary>
/// <param name="Time">The time, or its bound.</param>
/// <param name="Side">0 if it was measured, 1 if the true time is longer, -1 if it is shorter.</param>
internal readonly record struct TimeScale(double Time, int Side = 0);

/// <summary>How long a program's outputs remember and how fast its clones part: what decides whether splitting can gain.</summary>
/// <param name="Calls">How many were made.</param>
internal sealed record ProgramProbe(int Calls)
{
    /// <summary>Enough to know a correlation to about 0.1.</summary>
    private const int UsualCalls = 80;

    /// <summary>With fewer, a correlation of 0.4 cannot be told from one of 0.8.</summary>
    public const int FewestCalls = 24;

    /// <summary>A check may cost one part in this many of the campaign that it checks.</summary>
    public const int PartsOfBudget = 5;

    /// <summary>Among many outputs, one would seem to foretell the measure by luck.</summary>
    private const int MostPredictors = 8;

    /// <summary>Clones have parted once their mean squared gap is this part of that between strangers.</summary>
    private const double Parted = 0.5;

    private const int FewestPairs = 8;

    /// <summary>The lag at which the measure's autocorrelation falls to 1/e; null if the measure never varied.</summary>
    public TimeScale? Memory { get; private init; }

    /// <summary>The time after which a clone's measure has parted from its parent's; null if no clone could be made.</summary>
    public TimeScale? Parting { get; private init; }

    /// <summary>The best correlation of an output, or of the importance, with the measure one call later.</summary>
    public double? Correlation { get; private init; }

    /// <summary>Its standard error.</summary>
    public double CorrelationError { get; private init; }

    public bool? IsDeterministic { get; private init; }

    /// <summary>The mean squared gap between a clone's first row and its parent's, over that between strangers.</summary>
    public double FirstGap { get; private init; }

    /// <summary>The same between one row of a path and the next.</summary>
    public double RowGap { get; private init; }

    /// <summary>The calls to make, once so many are spent; 0 if the budget leaves too few.</summary>
    public static int CallsFor(long? budget, int spent) =>
        (int)Math.Min(UsualCalls, (budget / PartsOfBudget) - spent ?? UsualCalls) is >= FewestCalls and var calls ? calls : 0;

    /// <exception cref="SimulationException">A call failed.</exception>
    public static ProgramProbe Run(ProgramModels models, int calls, CancellationToken cancellation)
    {
        using var workspace = Workspace.Open(null, 1);
        using var store = new CallStore(models.Problem, models.Program, workspace);
        workspace.Prepare(ProbePaths.Job);
        return Of(
            models.Problem,
            new ProbePaths(models.Problem, ProbePaths.ReaderFor(models.Problem), store, calls, new StreamKey(1), cancellation)
        );
    }

    public static ProgramProbe Of(ProblemSpec problem, ProbePaths made)
    {
        var measures = made.Paths.SelectMany(path => path).Select(row => row.Measure).Where(double.IsFinite).ToArray();
        var strangers = 2 * measures.Variance();
        if (!(strangers > 0) || measures.Min() == measures.Max())
        {
            return new ProgramProbe(made.Calls);
        }

        var (spacing, call) = (problem.Timing.Dt / made.RowsPerCall, (int)Math.Round(made.RowsPerCall));
        Func<OutputRow, double>[] predictors =
        [
            row => row.Measure,
            row => row.Score,
            .. Enumerable
                .Range(0, Math.Min(MostPredictors, problem.Columns.Count))
                .Select(column => (Func<OutputRow, double>)(row => row.Outputs[column])),
        ];
        var correlation = predictors.Max(predictor => Lagged(made.Paths, predictor, call) is { } value ? Math.Abs(value) : (double?)null);
        var gaps = Gaps(made.Pairs, strangers);
        return new ProgramProbe(made.Calls)
        {
            Memory = MemoryOf(made.Paths, spacing),
            Parting = PartingOf(gaps, spacing),
            Correlation = correlation,
            CorrelationError = Math.Sqrt(
                (1 - (correlation * correlation ?? 0)) / Math.Max(1, made.Paths.Sum(path => ((double)path.Length / call) - 1))
            ),
            IsDeterministic = made.IsDeterministic,
            FirstGap = gaps.FirstOrDefault(),
            RowGap = 1 - (Lagged(made.Paths, predictors[0], 1) ?? 0),
        };
    }

    /// <summary>The correlation of something in a row with the measure so many rows later.</summary>
    private static double? Lagged(List<OutputRow[]> paths, Func<OutputRow, double> predictor, int lag)
    {
        var pairs = paths
            .SelectMany(path => path.Zip(path.Skip(lag), (before, after) => (Before: predictor(before), After: after.Measure)))
            .Where(pair => double.IsFinite(pair.Before + pair.After))
            .ToArray();
        return
            pairs.Length >= FewestPairs
            && MathNet.Numerics.Statistics.Correlation.Pearson(pairs.Select(pair => pair.Before), pairs.Select(pair => pair.After))
                is >= -1.001
                    and <= 1.001
                    and var value
            ? Math.Clamp(value, -1, 1)
            : null;
    }

    private static TimeScale? MemoryOf(List<OutputRow[]> paths, double spacing)
    {
        const int LagsPerDoubling = 8;
        var (forgotten, longest, last, before) = (1 / Math.E, paths.Max(path => path.Length) / 2, 0, 1.0);
        for (
            var lag = 1;
            lag <= Math.Max(1, longest) && Lagged(paths, row => row.Measure, lag) is { } now;
            lag += 1 + (lag / LagsPerDoubling)
        )
        {
            if (now < forgotten)
            {
                return lag == 1
                    ? new TimeScale(spacing, -1)
                    : new TimeScale(spacing * (last + ((lag - last) * (before - forgotten) / (before - now))));
            }

            (last, before) = (lag, now);
        }

        return last == 0 ? null : new TimeScale(spacing * last, 1);
    }

    /// <summary>Row by row since the branching, for as long as half of the clones last.</summary>
    private static double[] Gaps(List<(OutputRow[] Clone, OutputRow[] Parent)> pairs, double strangers) =>
        [
            .. pairs
                .SelectMany(pair => pair.Clone.Zip(pair.Parent, (clone, parent) => clone.Measure - parent.Measure).Index())
                .Where(gap => double.IsFinite(gap.Item))
                .GroupBy(gap => gap.Index, gap => gap.Item * gap.Item / strangers)
                .OrderBy(row => row.Key)
                .TakeWhile(row => 2 * row.Count() >= pairs.Count)
                .Select(row => row.Average()),
        ];

    /// <summary>
    /// If the clones end before they have parted, the gap's growth is carried on: no gap grows faster than exponentially.
    /// </summary>
    private static TimeScale? PartingOf(double[] gaps, double spacing)
    {
        if (gaps.Length == 0)
        {
            return null;
        }

        if (Array.FindIndex(gaps, gap => gap >= Parted) is >= 0 and var row)
        {
            return new TimeScale(spacing * (row + 1), row == 0 ? -1 : 0);
        }

        var third = Math.Max(1, gaps.Length / 3);
        var (early, late) = (gaps[..third].Average(), gaps[^third..].Average());
        var more = early > 0 && late > 2 * early ? (gaps.Length - third) * Math.Log(Parted / late) / Math.Log(late / early) : 0;
        return new TimeScale(spacing * Math.Max(gaps.Length, gaps.Length - (third / 2.0) + more), 1);
    }
}
