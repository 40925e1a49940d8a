using Tailsplit.Formulas;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Lanes;

/// <summary>
/// The latest values of each number that the target uses, oldest first, from which the means over <c>[event] window</c> are taken.
/// </summary>
/// <remarks>
/// They are part of a particle's state. A path begins with all of them at its first value, which gives its score a sensible start.
/// </remarks>
internal sealed class LaneWindow(ProblemSpec problem, Rows rows)
{
    private readonly int[] columns = ColumnsOf(problem);
    private readonly int steps = StepsOf(problem);

    public static int LengthFor(ProblemSpec problem) => problem.Event.Window is null ? 0 : ColumnsOf(problem).Length * StepsOf(problem);

    public void Fill(Rows variables)
    {
        for (var row = 0; row < rows.Length; row++)
        {
            variables.Slice(columns[row / steps]).All.CopyTo(rows.Slice(row).All);
        }
    }

    /// <summary>
    /// Reads the means as they stand or, given the variables after a step, as they will, with the stores that make them so.
    /// </summary>
    public (Lowering Means, LaneOperation IsFull) Read(
        LaneOperation step,
        (LaneOperation Variables, LaneOperation Moving, List<LaneOperation> Stores)? moved = null
    )
    {
        var means = new Dictionary<int, LaneOperation>();
        foreach (var (index, column) in columns.Index())
        {
            var (older, latest) = (rows.Slice(index * steps, steps - 1), rows.Slice((index * steps) + steps - 1));
            (LaneOperation Older, LaneOperation Latest) values = (older, latest);
            if (moved is var (variables, moving, stores))
            {
                values.Latest = LaneOperation.Select(moving, variables.Slice(column), latest);
                stores.Add(LaneOperation.Store(latest, values.Latest));
                if (steps > 1)
                {
                    values.Older = LaneOperation.Select(moving, rows.Slice((index * steps) + 1, steps - 1), older);
                    stores.Add(LaneOperation.Store(older, values.Older));
                }
            }

            means[column] = steps == 1 ? values.Latest : (LaneOperation.Reduce(Op.Add, values.Older, steps - 1) + values.Latest) / steps;
        }

        LaneOperation Leaf(Term leaf) =>
            leaf.Fn == Fn.Time ? step * problem.Timing.Dt
            : leaf.Length == 1 ? means[leaf.Offset]
            : LaneOperation.Join(
                [.. Enumerable.Repeat(1, leaf.Length)],
                [.. Enumerable.Range(leaf.Offset, leaf.Length).Select(column => means[column])]
            );
        return (new Lowering(Leaf), LaneOperation.LessOrEqual(steps, step));
    }

    private static int[] ColumnsOf(ProblemSpec problem) =>
        [.. problem.Event.TargetVariables.SelectMany(leaf => Enumerable.Range(leaf.Offset, leaf.Length))];

    private static int StepsOf(ProblemSpec problem) => (int)Math.Round(problem.Event.Window!.Value / problem.Timing.Dt);
}
