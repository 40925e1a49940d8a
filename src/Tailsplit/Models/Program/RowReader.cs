using Tailsplit.Engine;
using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>One row of a call's outputs, with what the event's formulas say of it.</summary>
/// <param name="Time">The row's own time.</param>
/// <param name="Outputs">As the program wrote them.</param>
/// <param name="Target">1, 0 or NaN.</param>
/// <param name="Stop">1, 0 or NaN: <c>stop</c> or, for a steady state, <c>recurrence</c>.</param>
/// <param name="Score">Finite or NaN.</param>
/// <param name="Measure">The target's turned quantity, or else the score.</param>
/// <param name="Observed">The <c>[observe]</c> values.</param>
internal sealed record OutputRow(
    double Time,
    double[] Outputs,
    double Target,
    double Stop,
    double Score,
    double Measure,
    double[] Observed
);

/// <summary>Evaluates the event's formulas on rows of outputs, a row to a lane.</summary>
internal sealed class RowReader
{
    private const int Fixed = 4;

    private readonly double dt;
    private readonly Rows time;
    private readonly Rows outputs;
    private readonly Rows results;
    private readonly Kernel kernel;

    public RowReader(ProblemSpec problem, Scoring scoring, Frame frame)
    {
        (dt, time, outputs, results) = (
            problem.Timing.Dt,
            frame.Allocate(),
            frame.Allocate(problem.Columns.Count),
            frame.Allocate(Fixed + problem.Observed.Count)
        );
        kernel = new Kernel(frame, () =>
        {
            var (question, lowering) = (
                problem.Event,
                new Lowering(leaf => leaf.Fn == Fn.Time ? time : outputs.Slice(leaf.Offset, leaf.Length))
            );
            var score = Elementary<LaneOperation>.Clamp(lowering.Value(problem.ScoreOf(scoring.Importance)), -1e308, 1e308);
            LaneOperation[] values =
            [
                lowering.Test(question.Target).AsNumber,
                (question.Stop ?? question.Recurrence?.Value) is { } stop ? lowering.Test(stop).AsNumber : 0,
                score,
                question.Measure is { } measure ? lowering.Value(measure.Value) : score,
                .. problem.Observed.Select(each => lowering.Value(each.Value)),
            ];
            return values.Select((value, index) => LaneOperation.Store(results.Slice(index), value));
        });
    }

    /// <summary>Reads the rows of the call that ends at this step. They are evenly spaced, and the last is at the step itself.</summary>
    public OutputRow[] Read(double[] values, int step)
    {
        var rows = new OutputRow[values.Length / outputs.Length];
        lock (kernel)
        {
            for (var first = 0; first < rows.Length; first += Frame.Lanes)
            {
                var count = Math.Min(Frame.Lanes, rows.Length - first);
                outputs.PutRows(values.AsSpan(first * outputs.Length, count * outputs.Length));
                for (var lane = 0; lane < count; lane++)
                {
                    time[lane] = (step - 1 + ((first + lane + 1.0) / rows.Length)) * dt;
                }

                kernel.Run();
                for (var lane = 0; lane < count; lane++)
                {
                    var said = results.Get(lane);
                    rows[first + lane] = new OutputRow(time[lane], outputs.Get(lane), said[0], said[1], said[2], said[3], said[Fixed..]);
                }
            }
        }

        return rows;
    }
}
