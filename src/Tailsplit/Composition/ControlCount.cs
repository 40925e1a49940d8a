using MathNet.Numerics.Statistics;
using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Formulas;
using Tailsplit.Models.Program;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Composition;

/// <summary>Counts a campaign's event in a direct run, window by window, with the formulas that the campaign used.</summary>
internal static class ControlCount
{
    /// <summary>A correlation between neighbouring windows above this widens the true error by a fifth or more.</summary>
    private const double Dependent = 0.2;

    /// <exception cref="ProblemException">The problem has no windows to count, or the file cannot be used.</exception>
    public static ControlCurve Of(ProblemSpec problem, Result result, string path)
    {
        if (problem.Model is not ProgramSpec || problem.Event.Question.Horizon is not { } horizon)
        {
            throw new ProblemException(
                "--control counts an external program's outputs in windows of the horizon, so it needs a problem with both."
            );
        }

        if (problem.Source.Probability is not null && result is { Log10Estimate: null, Estimate: { } level })
        {
            problem = problem.WithThreshold(problem.Event.Measure!.Sign * level);
        }

        var modelSpacing = result.Members is [var member, ..] ? member.RowSpacing : (double?)null;
        var run = ControlRun.Read(path, problem.Columns, modelSpacing);
        var rows = (int)Math.Min(Math.Round(horizon / run.Spacing), int.MaxValue);
        if (!(Math.Abs((rows * run.Spacing / horizon) - 1) <= ControlRun.Rounding))
        {
            throw new ProblemException(
                $"{path}: rows {Place.Number(run.Spacing)} apart do not divide the horizon, {Place.Number(horizon)}. "
                    + "Times must be in the model's units."
            );
        }

        // Each window is read as one call, so that its rows need not fit dt.
        var reader = new RowReader(problem with { Timing = new Timing(horizon) }, new Scoring(), new Frame());
        var windows = run.Windows(rows)
            .Select(
                (values, index) =>
                    Judge(problem.Event, reader.Read(values, 1, TrailingWindow.For(problem, [])))
                    ?? throw new ProblemException($"{path}: the event's formulas give NaN in window {index + 1}. Guard them with if().")
            )
            .ToArray();
        if (windows.Length == 0)
        {
            throw new ProblemException(
                $"{path}: there are no {rows} evenly spaced rows on end, which one horizon of {Place.Number(horizon)} takes."
            );
        }

        var measure = problem.Event.Measure;
        double[] values = [.. windows.Select(window => window.Value)];
        ControlPoint Point(double threshold, int count) =>
            new(
                count,
                CurvePoints.At(
                    problem.Event,
                    threshold,
                    (double)count / windows.Length,
                    Intervals.Binomial((double)count / windows.Length, windows.Length),
                    isStationary: true
                )
            );
        var inEvent = Point(measure?.Threshold ?? double.NaN, windows.Count(window => window.InEvent));
        return new ControlCurve(
            Path.GetFileName(path),
            windows.Length,
            horizon / rows,
            inEvent,
            measure is null
                ? []
                :
                [
                    .. Thresholds(measure, result, values)
                        .Select(threshold => Point(threshold, values.Count((measure with { Threshold = threshold }).IsPassedBy))),
                ],
            [.. Doubts(problem, result, inEvent.Curve, values, horizon / rows / modelSpacing ?? 1)]
        );
    }

    /// <summary>The measure's mean, or its peak before any stop, and whether the event came. Null if a formula gave no number.</summary>
    private static (double Value, bool InEvent)? Judge(Event question, OutputRow[] rows)
    {
        if (question.IsAveraged)
        {
            return rows.Average(row => row.Measure) is var mean && double.IsNaN(mean) ? null : (mean, question.Measure!.IsPassedBy(mean));
        }

        var seen = Array.FindIndex(rows, row => row.Stop != 0) is >= 0 and var stop ? rows[..(stop + 1)] : rows;
        return seen.TakeWhile(row => row.Target != 1).Any(row => double.IsNaN(row.Target + row.Stop))
            ? null
            : (seen.Max(row => row.Measure), seen.Any(row => row.Target == 1));
    }

    /// <summary>The campaign's, and others where its curve does not reach.</summary>
    private static IEnumerable<double> Thresholds(Measure measure, Result result, double[] values)
    {
        double[] theirs = [measure.Threshold, .. result.Curve.Select(point => measure.Sign * point.Threshold)];
        var own = CurveGrids.Between(measure, values.Median(), values.Max())?.Points ?? [];
        return own.Where(threshold => threshold < theirs.Min() || threshold > theirs.Max()).Union(theirs).Order();
    }

    private static IEnumerable<Warning> Doubts(ProblemSpec problem, Result result, CurvePoint counted, double[] values, double coarseness)
    {
        var chance = counted.Interval!.Value;
        var campaign = result.Probability is not null
            ? result.Curve.MinBy(point => Math.Abs(point.Threshold - counted.Threshold))?.Interval
            : result.Interval;
        if (campaign is var (low, high) && (high < chance.Low || low > chance.High))
        {
            yield return new Warning(
                "control-disagrees",
                "The control run's interval and the campaign's do not overlap. Check that both ran the same model, that the perturbation "
                    + "leaves its climate alone, and that the starts are typical of it."
            );
        }

        if (!problem.StartsStationary)
        {
            yield return new Warning(
                "control-other-starts",
                "The campaign's paths all begin in one state, and the control run's windows anywhere, so their probabilities may differ. "
                    + "Give the campaign a burn_in or several starts."
            );
        }

        if (Math.Abs(coarseness - 1) > ControlRun.Rounding && !problem.Event.IsAveraged)
        {
            yield return new Warning(
                "control-other-spacing",
                $"The control run's rows are {Place.Number(coarseness)} times as far apart as the model's, and a peak is lower when it is "
                    + "looked for less often. Write both equally often."
            );
        }

        // Three standard errors keep a short run from being blamed by chance.
        if (values.Length > 2 && Correlation.Pearson(values[..^1], values[1..]) > Math.Max(Dependent, 3 / Math.Sqrt(values.Length)))
        {
            yield return new Warning(
                "control-dependent",
                "Each window of the control run resembles the one before, so its intervals are too narrow. Remove any trend or seasonal "
                    + "cycle, or keep only windows that lie well apart."
            );
        }
    }
}
