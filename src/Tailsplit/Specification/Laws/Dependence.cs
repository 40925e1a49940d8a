using Tailsplit.Formulas;
using Tailsplit.Numerics;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification.Laws;

/// <summary>
/// The <c>[[dependence]]</c> tables that share variables, and so make one copula. Pairs that none names are uncorrelated.
/// </summary>
internal sealed class Dependence
{
    /// <summary>A correlation this near to the end of its range, which is itself a quadrature, is taken as the end.</summary>
    private const double EndTolerance = 1e-4;

    private readonly List<(Table Table, string[] Between)> tables = [];

    public string[] Names => field ??= [.. tables.SelectMany(table => table.Between).Distinct()];

    public Place Place => tables[0].Table.Place;

    public static List<Dependence> Group(Entry? entry, string[] variables)
    {
        var groups = new List<Dependence>();
        foreach (var item in entry is null ? [] : (entry as ListEntry)?.Items ?? [entry])
        {
            var table = item.AsTable("[[dependence]]").Allow("[[dependence]]", ["between", "copula", "df", .. CorrelationScale.Measures]);
            var (between, joined) = (Between(table.Require("between", "[[dependence]]"), variables), new Dependence());
            var met = groups.FindAll(group => group.Names.Intersect(between).Any());
            joined.tables.AddRange([.. met.SelectMany(group => group.tables), (table, between)]);
            groups = [.. groups.Except(met), joined];
        }

        return groups;
    }

    /// <summary>The degrees of freedom of Student's copula; null for the Gaussian one.</summary>
    public double? Freedom(Scope scope)
    {
        var first = Freedom(tables[0].Table, scope);
        return tables.Find(each => Freedom(each.Table, scope) != first).Table is { } other
            ? throw other.Place.Error(
                "tables of [[dependence]] that share a variable make one copula, so they need the same copula and df."
            )
            : first;
    }

    /// <summary>The Cholesky factor of the copula's correlation, for the elements of all the variables in turn.</summary>
    public double[] Factor(Scope scope, Func<string, int> sizeOf, Func<string, Marginal> lawOf)
    {
        if (Names.Sum(name => (long)Math.Max(sizeOf(name), 1)) is 1 or > CorrelationMatrix.Largest)
        {
            throw Place.Error("a dependence must tie from 2 to 2,000 numbers.");
        }

        var owned = Names.ToDictionary(
            name => name,
            name =>
                EventReader
                    .ElementNames(name, sizeOf(name))
                    .Select((each, index) => new TiedElement(each, index, () => lawOf(name)))
                    .ToArray()
        );
        var elements = Names.SelectMany(name => owned[name]).ToList();
        var (size, scale) = (elements.Count, new CorrelationScale(scope));
        var (matrix, stated) = (new double[size * size], new Statement?[size * size]);
        for (var row = 0; row < size; row++)
        {
            matrix[(row * size) + row] = 1;
        }

        foreach (var (table, between) in tables)
        {
            var measure = MeasureOf(table, Freedom(scope) is not null);
            var (entry, ranks) = (table[measure]!, CorrelationScale.OfRanks(measure));
            int[] places = [.. between.SelectMany(name => owned[name]).Select(element => elements.IndexOf(element))];
            var known = new Dictionary<(Func<double, double>, double), Statement>();
            foreach (var (at, value) in CorrelationMatrix.Read(entry, scope, measure, places.Length).Index())
            {
                if ((places[at / places.Length], places[at % places.Length]) is var (row, column) && row > column)
                {
                    var pair = $"'{elements[column].Name}' and '{elements[row].Name}'";
                    var relation = measure == "pearson" ? scale.Pearson(elements[row], elements[column], entry.Place) : ranks;
                    var statement = known.GetValueOrDefault((relation, value))
                        ?? (known[(relation, value)] = State(entry, measure, relation, value, pair));
                    if (
                        stated[(row * size) + column] is { } earlier
                        && Math.Abs(earlier.Normal - statement.Normal) > CorrelationMatrix.Tolerance
                    )
                    {
                        throw entry.Place.Error($"an earlier [[dependence]] gives {pair} another correlation.");
                    }

                    (stated[(row * size) + column], matrix[(row * size) + column]) = (statement, statement.Normal);
                }
            }
        }

        return CorrelationMatrix.Factor(matrix, size, (row, column, low, high) =>
        {
            var given = stated[(row * size) + column] ?? new Statement(Place, "normal", rho => rho, 0);
            return given.Place.Error(
                $"these correlations cannot hold together. Given those before it, the {given.Measure} correlation of "
                    + $"'{elements[column].Name}' and '{elements[row].Name}' must lie {Range(given.Relation, low, high)}"
                    + (stated[(row * size) + column] is null ? ", but a pair that no table names has 0." : ".")
                    + (
                        tables is [var only] && only.Table[given.Measure] is NumberEntry && size > 2
                            ? $" One number for all the pairs must lie {Range(given.Relation, -1.0 / (size - 1), 1)}."
                            : ""
                    )
            );
        });
    }

    private static string Range(Func<double, double> relation, double low, double high) =>
        $"from {Place.Number(Math.Round(relation(Math.Max(low, -1)), 4))} to {Place.Number(Math.Round(relation(Math.Min(high, 1)), 4))}";

    private static Statement State(Entry entry, string measure, Func<double, double> relation, double value, string pair) =>
        value < relation(-1) - EndTolerance || value > relation(1) + EndTolerance
            ? throw entry.Place.Error(
                $"with their laws, {pair} cannot have a {measure} correlation of {Place.Number(value)}. "
                    + $"It must lie {Range(relation, -1, 1)}."
            )
            : new Statement(entry.Place, measure, relation, value == 0 ? 0 : Bisection.Of(rho => relation(rho) >= value, -1, 1).Above);

    private static string[] Between(Entry entry, string[] variables)
    {
        var names = new List<string>();
        foreach (var item in (entry as ListEntry)?.Items ?? [entry])
        {
            var name = Typography.Plain(item.AsText("a name in 'between'")).Trim();
            names.Add(
                names.Contains(name) ? throw item.Place.Error($"'{name}' is named twice.")
                : variables.Contains(name) ? name
                : throw item.Place.Error(
                    $"[random] has no variable '{name}'."
                        + (name.Contains('[') ? " Name the whole vector, and give a matrix." : Place.Suggest(name, variables))
                )
            );
        }

        return names.Count > 0 ? [.. names] : throw entry.Place.Error("'between' needs the names of some variables.");
    }

    private static string MeasureOf(Table table, bool isStudent) =>
        Array.FindAll(CorrelationScale.Measures, measure => table[measure] is not null) switch
        {
            ["pearson" or "spearman"] and [var measure] when isStudent => throw table
                .Find(measure)!
                .Place.Error($"the student-t copula takes kendall or normal, not {measure}."),
            [var measure] => measure,
            _ => throw table.Place.Error("[[dependence]] needs just one of pearson, spearman, kendall and normal."),
        };

    private static double? Freedom(Table table, Scope scope) =>
        table["copula"]?.AsWord("copula", ["gaussian", "normal", "student-t"]) == "student-t"
            ? table.Require("df", "the student-t copula").Number(scope, "df", value => value is >= 0.1 and <= 1e6, "from 0.1 to a million")
        : table.Find("df") is { } stray ? throw stray.Place.Error("'df' belongs to copula = \"student-t\".")
        : null;

    /// <summary>What a table says of one pair, and the correlation of the normal scores that follows.</summary>
    private sealed record Statement(Place Place, string Measure, Func<double, double> Relation, double Normal);
}
