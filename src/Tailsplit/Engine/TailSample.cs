namespace Tailsplit.Engine;

/// <summary>Each time that a path beat its own record: the weight that it then had passes every threshold between the two values.</summary>
/// <remarks>
/// Counting a threshold when it is first passed has less variance than counting at the end, when few such paths are left.
/// </remarks>
/// <param name="Rows">For each time, the record before, the record after, the probability, and the founder.</param>
/// <param name="Founders">How many founders there were.</param>
internal sealed record TailSample(double[] Rows, int Founders)
{
    private const int Width = 4;

    /// <summary>The probability of passing each point, and the sum of the founders' squared shares in that.</summary>
    public (double[] Curve, double[] Concentration) On(CurveGrid grid)
    {
        var sums = Array.ConvertAll(grid.Points, _ => new double[Founders]);
        for (var row = 0; row < Rows.Length; row += Width)
        {
            for (int point = grid.Bin(Rows[row]), end = grid.Bin(Rows[row + 1]); point < end; point++)
            {
                sums[point][(int)Rows[row + 3]] += Rows[row + 2];
            }
        }

        return (Array.ConvertAll(sums, shares => shares.Sum()), Array.ConvertAll(sums, Genealogy.Concentration));
    }

    /// <summary>The highest value that was passed with at least this probability; failing that, the lowest record.</summary>
    public double Level(double probability)
    {
        var (level, sum) = (double.NaN, 0.0);
        var changes = Rows.Chunk(Width).SelectMany(row => new[] { (At: row[1], By: row[2]), (At: row[0], By: -row[2]) });
        foreach (
            var change in changes
                .Where(change => double.IsFinite(change.At))
                .GroupBy(change => change.At)
                .OrderByDescending(same => same.Key)
        )
        {
            level = change.Key;
            if ((sum += change.Sum(each => each.By)) >= probability)
            {
                break;
            }
        }

        return level;
    }
}
