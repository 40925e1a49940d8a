namespace Tailsplit.Numerics;

/// <summary>A costly smooth function of the normal score, tabulated cell by cell as each is first needed.</summary>
/// <remarks>A cell that misses the function by more than 1e-10 between its nodes is not used.</remarks>
internal sealed class QuantileTable(Func<double, double> exact)
{
    private const int Nodes = 9;
    private const int CellsPerUnit = 4;
    private const int Reach = 40;

    private readonly double[]?[] cells = new double[2 * Reach * CellsPerUnit][];

    private static ReadOnlySpan<double> Places =>
        [
            0.00759612349389599,
            0.0669872981077807,
            0.17860619515673,
            0.328989928337166,
            0.5,
            0.671010071662834,
            0.82139380484327,
            0.933012701892219,
            0.992403876506104,
        ];

    public double At(double z)
    {
        if (!(Math.Abs(z) < Reach - 1))
        {
            return exact(z);
        }

        var scaled = z * CellsPerUnit;
        var start = Math.Floor(scaled);
        var cell = cells[(int)start + (Reach * CellsPerUnit)] ??= Build(start);
        return cell.Length == 0 ? exact(z) : Interpolate(cell, scaled - start);
    }

    private static double Interpolate(double[] differences, double place)
    {
        var value = differences[Nodes - 1];
        for (var node = Nodes - 2; node >= 0; node--)
        {
            value = Math.FusedMultiplyAdd(value, place - Places[node], differences[node]);
        }

        return value;
    }

    private double[] Build(double start)
    {
        var differences = new double[Nodes];
        for (var node = 0; node < Nodes; node++)
        {
            differences[node] = exact((start + Places[node]) / CellsPerUnit);
        }

        for (var order = 1; order < Nodes; order++)
        {
            for (var node = Nodes - 1; node >= order; node--)
            {
                differences[node] = (differences[node] - differences[node - 1]) / (Places[node] - Places[node - order]);
            }
        }

        double[] checks = [0.03, 0.41, 0.97];
        return checks.All(place =>
            Math.Abs(Interpolate(differences, place) - exact((start + place) / CellsPerUnit)) <= 1e-10 * (1 + Math.Abs(differences[0]))
        )
            ? differences
            : [];
    }
}
