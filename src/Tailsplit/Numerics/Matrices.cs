using System.Runtime.CompilerServices;

namespace Tailsplit.Numerics;

/// <summary>Small dense matrices, as rows. A library's rounding follows the processor and its cores, and so would move digits.</summary>
internal static class Matrices
{
    /// <summary>Jacobi's method converges quadratically, and seldom needs half of these.</summary>
    private const int MostSweeps = 20;

    /// <summary>An entry this small beside its two diagonal ones is left.</summary>
    private const double Settled = 1e-5;

    /// <summary>The eigenvalues and unit eigenvectors of a symmetric matrix, which is overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Value, double[] Vector)[] Eigen(double[][] matrix)
    {
        var vectors = Array.ConvertAll(matrix, row => new double[row.Length]);
        for (var row = 0; row < matrix.Length; row++)
        {
            vectors[row][row] = 1;
        }

        var turned = true;
        for (var sweep = 0; turned && sweep < MostSweeps; sweep++)
        {
            turned = false;
            for (var p = 0; p < matrix.Length; p++)
            {
                for (var q = p + 1; q < matrix.Length; q++)
                {
                    turned |= Rotate(matrix, vectors, p, q);
                }
            }
        }

        return [.. vectors.Select((vector, row) => (matrix[row][row], vector))];
    }

    /// <summary>Solves by Gauss's elimination, in place, and returns the logarithm of the size of the determinant.</summary>
    public static double Solve(double[][] matrix, double[] values)
    {
        var logSize = 0.0;
        for (var column = 0; column < matrix.Length; column++)
        {
            var pivot = column;
            for (var row = column + 1; row < matrix.Length; row++)
            {
                pivot = Math.Abs(matrix[row][column]) > Math.Abs(matrix[pivot][column]) ? row : pivot;
            }

            (matrix[column], matrix[pivot], values[column], values[pivot]) = (matrix[pivot], matrix[column], values[pivot], values[column]);
            logSize += Portable.Log(Math.Abs(matrix[column][column]));
            for (var row = column + 1; row < matrix.Length; row++)
            {
                if (matrix[row][column] / matrix[column][column] is not 0 and var factor)
                {
                    Geometry.Add(matrix[row], matrix[column], -factor);
                    values[row] -= factor * values[column];
                }
            }
        }

        for (var row = matrix.Length - 1; row >= 0; row--)
        {
            values[row] = (values[row] - Geometry.Dot(matrix[row].AsSpan(row + 1), values.AsSpan(row + 1))) / matrix[row][row];
        }

        return logSize;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Rotate(double[][] matrix, double[][] vectors, int p, int q)
    {
        var (first, second, cross) = (matrix[p][p], matrix[q][q], matrix[p][q]);
        if (!(cross * cross > Settled * Settled * Math.Abs(first * second)))
        {
            return false;
        }

        var ratio = (second - first) / (2 * cross);
        var tangent = Math.CopySign(1, ratio) / (Math.Abs(ratio) + Math.Sqrt((ratio * ratio) + 1));
        var cosine = 1 / Math.Sqrt((tangent * tangent) + 1);
        var (sine, upper, lower, one, other) = (tangent * cosine, matrix[p], matrix[q], vectors[p], vectors[q]);
        for (var at = 0; at < matrix.Length; at++)
        {
            (upper[at], lower[at]) = ((cosine * upper[at]) - (sine * lower[at]), (sine * upper[at]) + (cosine * lower[at]));
            (one[at], other[at]) = ((cosine * one[at]) - (sine * other[at]), (sine * one[at]) + (cosine * other[at]));
        }

        (upper[p], upper[q], lower[p], lower[q]) = (first - (tangent * cross), 0, 0, second + (tangent * cross));
        for (var at = 0; at < matrix.Length; at++)
        {
            (matrix[at][p], matrix[at][q]) = (upper[at], lower[at]);
        }

        return true;
    }
}
