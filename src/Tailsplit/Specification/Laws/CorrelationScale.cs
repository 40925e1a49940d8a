using Tailsplit.Formulas;
using Tailsplit.Numerics;

namespace Tailsplit.Specification.Laws;

/// <summary>Each measure of dependence between two elements, as a rising function of the copula's own correlation.</summary>
internal sealed class CorrelationScale(Scope scope)
{
    /// <summary>About how many operations it takes to integrate a law or a pair of laws.</summary>
    private const int IntegralWork = 1_000;

    private readonly Dictionary<(Marginal, int), Quadrature> laws = [];
    private readonly Dictionary<(Quadrature, Quadrature), Func<double, double>> pairs = [];

    public static string[] Measures { get; } = ["pearson", "spearman", "kendall", "normal"];

    /// <summary>The measures that follow from the copula alone.</summary>
    public static Func<double, double> OfRanks(string measure) =>
        measure switch
        {
            "spearman" => rho => 6 / Math.PI * Asin(rho / 2),
            "kendall" => rho => 2 / Math.PI * Asin(rho),
            _ => rho => rho,
        };

    /// <summary>Nataf's relation, which depends on both laws.</summary>
    public Func<double, double> Pearson(TiedElement first, TiedElement second, Place place)
    {
        var key = (Integrated(first, place), Integrated(second, place));
        scope.Spend(pairs.ContainsKey(key) ? 0 : IntegralWork, place);
        return pairs.TryGetValue(key, out var known) ? known : pairs[key] = key.Item1.PearsonWith(key.Item2);
    }

    private static double Asin(double x) => Circular<Scalar>.Atan2(x, Math.Sqrt((1 - x) * (1 + x))).Value;

    private Quadrature Integrated(TiedElement element, Place place)
    {
        var law = element.Law();
        var key = (law, law.IsShared ? 0 : element.Index);
        if (!laws.TryGetValue(key, out var found) && law.IsConstant)
        {
            scope.Spend(IntegralWork, place);
            found = laws[key] = new Quadrature(law.Element(element.Index));
        }

        return found is { Sd: > 0 and < double.PositiveInfinity }
            ? found
            : throw place.Error(
                $"pearson needs laws with constant arguments and a finite sd above 0, and that of '{element.Name}' is not one. "
                    + "Use spearman or kendall."
            );
    }
}

/// <summary>One number that a copula ties. Its law is read only if it is asked for, since it may use another of them.</summary>
internal sealed record TiedElement(string Name, int Index, Func<Marginal> Law);
