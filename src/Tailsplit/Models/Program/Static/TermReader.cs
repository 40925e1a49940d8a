using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Models.Program.Static;

/// <summary>Evaluates some terms for any number of cases, a case to a lane.</summary>
internal sealed class TermReader
{
    private readonly Rows results;
    private readonly Kernel kernel;

    public TermReader(Frame frame, Lowering lowering, Term[] terms)
    {
        results = frame.Allocate(terms.Sum(term => term.Length));
        kernel = new Kernel(frame, () =>
        {
            var end = 0;
            return
            [
                .. terms.Select(term =>
                    LaneOperation.Store(results.Slice((end += term.Length) - term.Length, term.Length), lowering.Value(term))
                ),
            ];
        });
    }

    /// <summary>For each case, all the terms' elements end to end.</summary>
    /// <param name="leaves">The rows that the terms read, each with its values in every case.</param>
    public double[][] Run(params (Rows Rows, double[][] Cases)[] leaves)
    {
        var found = new double[leaves[0].Cases.Length][];
        for (var first = 0; first < found.Length; first += Frame.Lanes)
        {
            var count = Math.Min(Frame.Lanes, found.Length - first);
            foreach (var (rows, cases) in leaves)
            {
                for (var lane = 0; lane < count; lane++)
                {
                    rows.Put(lane, cases[first + lane]);
                }
            }

            kernel.Run();
            for (var lane = 0; lane < count; lane++)
            {
                found[first + lane] = results.Get(lane);
            }
        }

        return found;
    }
}
