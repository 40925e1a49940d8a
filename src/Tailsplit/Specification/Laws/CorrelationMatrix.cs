using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification.Laws;

/// <summary>Correlation matrices, row by row: reading them, and tying independent normal scores by them.</summary>
internal static class CorrelationMatrix
{
    public const int Largest = 2_000;
    public const double Tolerance = 1e-9;

    /// <summary>A matrix, or one number for every pair.</summary>
    public static double[] Read(Entry entry, Scope scope, string what, int size)
    {
        var matrix = entry.Constant(scope, what);
        scope.Spend((long)size * size, entry.Place);
        if (matrix is { Size: 0, Values: [var shared] } && size > 1)
        {
            matrix = Term.Vector([.. Enumerable.Range(0, size * size).Select(at => at / size == at % size ? 1 : shared)], size);
        }

        if (matrix.Columns != size || matrix.Size != size * size)
        {
            throw entry.Place.Error(
                $"sizes do not match: the correlation is {Binder.Describe(matrix)}, but must be a {size} x {size} matrix."
            );
        }

        foreach (var (at, value) in matrix.Values!.Index())
        {
            var (row, column) = int.DivRem(at, size);
            var fault =
                row == column && Math.Abs(value - 1) > Tolerance ? "its diagonal must be 1"
                : Math.Abs(value - matrix.Values![(column * size) + row]) > Tolerance ? "it is not symmetric"
                : Math.Abs(value) > 1 + Tolerance ? "its entries must lie from -1 to 1"
                : null;
            if (fault is not null)
            {
                throw entry.Place.Error($"this is no correlation matrix: {fault} (row {row + 1}, column {column + 1}).");
            }
        }

        return matrix.Values!;
    }

    /// <summary>The factor for a vector's own <c>correlation</c>.</summary>
    public static Term OwnFactor(Entry entry, Scope scope, int size) =>
        size is 0 or > Largest
            ? throw entry.Place.Error("a correlation needs a 'size' from 1 to 2,000.")
            : Term.Vector(
                Factor(Read(entry, scope, "correlation", size), size, (row, column, low, high) =>
                    entry.Place.Error(
                        $"this is no correlation matrix: it is not positive semidefinite (row {row + 1}, column {column + 1}). "
                            + $"Given the entries before it, that one must lie from {Place.Number(low)} to {Place.Number(high)}."
                    )
                ),
                size
            );

    /// <summary>The Cholesky factor. A library's refuses a singular matrix, and its rounding follows the number of cores.</summary>
    /// <param name="matrix">Symmetric, with 1 on its diagonal.</param>
    /// <param name="size">Its rows.</param>
    /// <param name="refuse">Given the first impossible entry, and the range that those before it leave it.</param>
    public static double[] Factor(double[] matrix, int size, Func<int, int, double, double, ProblemException> refuse)
    {
        var factor = new double[size * size];
        for (var row = 0; row < size; row++)
        {
            var free = matrix[(row * size) + row];
            for (var column = 0; column < row; column++)
            {
                var rest = matrix[(row * size) + column];
                for (var inner = 0; inner < column; inner++)
                {
                    rest -= factor[(row * size) + inner] * factor[(column * size) + inner];
                }

                var pivot = factor[(column * size) + column];
                var entry = factor[(row * size) + column] = pivot == 0 || Math.Abs(rest) < 1e-14 ? 0 : rest / pivot;
                if (free - (entry * entry) < -Tolerance || (pivot == 0 && Math.Abs(rest) > 1e-6))
                {
                    var (middle, reach) = (matrix[(row * size) + column] - rest, pivot * Math.Sqrt(Math.Max(free, 0)));
                    throw refuse(row, column, middle - reach, middle + reach);
                }

                free -= entry * entry;
            }

            factor[(row * size) + row] = free > 1e-13 ? Math.Sqrt(free) : 0;
        }

        return factor;
    }

    /// <summary>The factor times the variables' scores, laid end to end, as one term for each variable.</summary>
    public static Term[] Apply(double[] factor, Term[] scores)
    {
        var size = 0;
        var firsts = Array.ConvertAll(scores, score => (size += score.Length) - score.Length);
        Term? Product(int own, int other)
        {
            var (rows, columns) = (scores[own], scores[other]);
            double[] block =
            [
                .. Enumerable
                    .Range(firsts[own], rows.Length)
                    .SelectMany(row => factor.Skip((row * size) + firsts[other]).Take(columns.Length)),
            ];
            var product =
                block.All(entry => entry == 0) && own != other ? null
                : columns.Size == 0 ? Term.Vector(block) * columns
                : Term.Make(Fn.MatMul, rows.Length, Term.Vector(block, columns.Size), columns);
            return rows.Size == 0 ? product?.Element(0) : product;
        }

        static Term Sum(Term[] terms) => terms is [var only] ? only : Sum(terms[..(terms.Length / 2)]) + Sum(terms[(terms.Length / 2)..]);
        return [.. scores.Select((_, own) => Sum([.. Enumerable.Range(0, own + 1).Select(other => Product(own, other)).OfType<Term>()]))];
    }
}
