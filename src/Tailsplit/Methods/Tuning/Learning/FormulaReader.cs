using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Tuning.Learning;

/// <summary>Works out one term at many states, with the digits that the model would give.</summary>
internal sealed class FormulaReader
{
    private readonly Frame frame = new();
    private readonly Rows state;
    private readonly Rows time;
    private readonly Rows result;
    private readonly Kernel kernel;
    private readonly double dt;

    public FormulaReader(ProblemSpec problem, Term term)
    {
        (state, time, result, dt) = (frame.Allocate(problem.Columns.Count), frame.Allocate(), frame.Allocate(), problem.Timing.Dt);
        kernel = new Kernel(frame, () =>
            [
                LaneOperation.Store(
                    result,
                    new Lowering(leaf => leaf.Fn == Fn.Time ? time : state.Slice(leaf.Offset, leaf.Length)).Value(term)
                ),
            ]
        );
    }

    public double At(ReadOnlySpan<double> variables, double step = 0)
    {
        state.Put(0, variables);
        time[0] = step * dt;
        kernel.Run();
        return result[0];
    }
}
