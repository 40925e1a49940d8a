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
    private readonly Rows means;
    private readonly Rows isFull;
    private readonly Rows results;
    private readonly Kernel kernel;

    public RowReader(ProblemSpec problem, Scoring scoring, Frame frame)
    {
        (dt, time, isFull, results) = (
            problem.Timing.Dt,
            frame.Allocate(),
            frame.Allocate(),
            frame.Allocate(Fixed + problem.Observed.Count)
        );
        (outputs, means) = (frame.Allocate(problem.Columns.Count), frame.Allocate(problem.Columns.Count));
        kernel = new Kernel(frame, () =>
            Results(problem, scoring).Select((value, index) => LaneOperation.Store(results.Slice(index), value))
        );
    }

    /// <summary>Reads the rows of the call that ends at this step. They are evenly spaced, and the last is at the step itself.</summary>
    /// <param name="values">The outputs, row after row.</param>
    /// <param name="step">The step.</param>
    /// <param name="window">The path's rows before these, which it takes in. Without it, an event that has a window does not hold.</param>
    public OutputRow[] Read(double[] values, int step, TrailingWindow? window = null)
    {
        var (rows, mean) = (new OutputRow[values.Length / outputs.Length], new double[outputs.Length]);
        lock (kernel)
        {
            for (var first = 0; first < rows.Length; first += Frame.Lanes)
            {
                var count = Math.Min(Frame.Lanes, rows.Length - first);
                for (var lane = 0; lane < count; lane++)
                {
                    var row = values.AsSpan((first + lane) * outputs.Length, outputs.Length);
                    isFull[lane] = Scalar.Mask(window?.Add(row, dt / rows.Length, mean) == true).Value;
                    outputs.Put(lane, row);
                    means.Put(lane, window is null ? row : mean);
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

    private LaneOperation[] Results(ProblemSpec problem, Scoring scoring)
    {
        Lowering Of(Rows variables) => new(leaf => leaf.Fn == Fn.Time ? time : variables.Slice(leaf.Offset, leaf.Length));
        var question = problem.Event;
        var score = (problem.ScoreOf(scoring.Importance), question.ScoresWindow(scoring.Importance));
        var (lowering, now, measure, target) = EventFormulas.Of(
            question,
            score,
            Of(outputs),
            question.Window is null ? null : (Of(means), isFull)
        );
        var end = (question.Stop ?? question.Recurrence?.Value) is { } stop ? lowering.Test(stop).AsNumber : 0;
        return [target.AsNumber, end, now, measure, .. problem.Observed.Select(each => lowering.Value(each.Value))];
    }
}
