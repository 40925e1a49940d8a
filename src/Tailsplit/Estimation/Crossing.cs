using System.Globalization;
using Tailsplit.Formulas;
using Tailsplit.Numerics;

namespace Tailsplit.Estimation;

/// <summary>
/// Reads a threshold search's answer off its curve: the level at which the curve, and each edge of its band, passes the wanted probability.
/// </summary>
internal static class Crossing
{
    /// <summary>A cell of the grid that falls this many times as far as a neighbour holds a jump, as a count's tail does.</summary>
    private const double Abrupt = 8;

    /// <summary>Where falling probabilities pass the wanted one, between the two points around it; null if they do not.</summary>
    public static double? Of(IReadOnlyList<double> thresholds, IReadOnlyList<double> probabilities, double wanted)
    {
        if (Cell(probabilities, wanted) is not { } cell)
        {
            return null;
        }

        var (above, below) = (probabilities[cell], probabilities[cell + 1]);
        var part = below > 0 ? Portable.Log(above / wanted) / Portable.Log(above / below) : 1 - (wanted / above);
        return thresholds[cell] + (part * (thresholds[cell + 1] - thresholds[cell]));
    }

    /// <param name="run">The result of the run whose target lies near the answer.</param>
    /// <param name="curve">All of its curve, the points that are barely known included.</param>
    /// <param name="wanted">The probability.</param>
    /// <param name="levels">Each replicate's own answer.</param>
    public static Result Answer(Result run, IReadOnlyList<CurvePoint> curve, double wanted, IReadOnlyList<double> levels)
    {
        // What was seen in the event belongs to the run's target, which is not the answer.
        var answer = run with
        {
            Estimate = null,
            Log10Estimate = null,
            RelativeError = null,
            Interval = null,
            Replicates = levels,
            Observe = new Dictionary<string, Mean>(),
            Shifts = [],
            Sample = EventSample.Empty,
            Cycles = null,
            Saving = null,
        };
        double[] thresholds = [.. curve.Select(point => point.Threshold)],
            probabilities = [.. curve.Select(point => point.Probability)];
        if (Cell(probabilities, wanted) is not { } cell)
        {
            return run.Status != RunStatus.Done
                ? answer
                : answer with
                {
                    Status = RunStatus.NotReached,
                    Message =
                        "The curve that was measured does not pass through that probability, so the pilot was misled. "
                        + "Use more particles or more replicates.",
                };
        }

        // With one replicate only the target has an interval, and its width stands for the others'.
        double? Edge(Func<Interval, double> end, int outwards)
        {
            double[] band =
            [
                .. curve.Select(point =>
                    point.Interval is { } own ? end(own) : point.Probability * end(run.Interval!.Value) / run.Estimate!.Value
                ),
            ];
            return Cell(band, wanted) is { } own && IsJump(probabilities, own) ? thresholds[own + outwards] : Of(thresholds, band, wanted);
        }

        var isJump = IsJump(probabilities, cell);
        var level = isJump ? Roundest(thresholds[cell], thresholds[cell + 1]) : Of(thresholds, probabilities, wanted)!.Value;
        var interval =
            run.Interval is not null && (Edge(ends => ends.Low, 0), Edge(ends => ends.High, 1)) is ({ } first, { } second)
                ? new Interval(Math.Min(first, second), Math.Max(first, second))
                : default(Interval?);
        Warning[] jump = isJump
            ?
            [
                new(
                    "level-at-a-jump",
                    "No level has just that probability: at this one it jumps from about "
                        + $"{Place.Number(Rounded(probabilities[cell], 2))} to {Place.Number(Rounded(probabilities[cell + 1], 2))}."
                ),
            ]
            : [];
        Warning[] open =
            interval is null && run.Interval is not null
                ?
                [
                    new(
                        "no-error-bar",
                        "No error bar can be given: the probabilities are so uncertain that the level may lie outside the curve "
                            + "that was measured. Run more replicates."
                    ),
                ]
                : [];
        return answer with
        {
            Estimate = level,
            Interval = interval,
            RelativeError =
                (interval?.High - interval?.Low) / (2 * Moments.Student(Math.Max(levels.Count - 1, 8)) * Math.Abs(level)) is { } error
                && double.IsFinite(error)
                    ? error
                    : null,
            Question = run.Question! with
            {
                Threshold = level,
                Target = $"{run.Question.Measure} {run.Question.Comparison} {Place.Number(level)}",
            },
            Warnings = [.. run.Warnings, .. jump, .. open],
        };
    }

    private static int? Cell(IReadOnlyList<double> probabilities, double wanted) =>
        Enumerable
            .Range(0, Math.Max(0, probabilities.Count - 1))
            .Cast<int?>()
            .FirstOrDefault(cell => probabilities[cell!.Value] > wanted && probabilities[cell.Value + 1] <= wanted);

    private static bool IsJump(double[] probabilities, int cell)
    {
        double Fall(int index) =>
            index < 0 || index + 1 >= probabilities.Length || probabilities[index] == 0
                ? 0
                : 1 - (probabilities[index + 1] / probabilities[index]);
        return Fall(cell) > 0.02 && Fall(cell) > Abrupt * Math.Max(Fall(cell - 1), Fall(cell + 1));
    }

    private static double Rounded(double value, int digits) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>The number with the fewest digits between two, which is where a count's jump lies.</summary>
    private static double Roundest(double first, double second) =>
        first * second <= 0
            ? 0
            : Enumerable
                .Range(1, 17)
                .Select(digits => Rounded((first + second) / 2, digits))
                .First(value => value >= Math.Min(first, second) && value <= Math.Max(first, second));
}
