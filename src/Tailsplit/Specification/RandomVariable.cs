using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification;

/// <summary>A variable of <c>[random]</c>. Its elements have the sources of chance from <paramref name="Offset"/> on.</summary>
/// <param name="Name">The user's name.</param>
/// <param name="Law">The distribution's name.</param>
/// <param name="Offset">Its first source of chance.</param>
/// <param name="Size">0 for a number.</param>
/// <param name="Value">The variable as a formula of its sources.</param>
/// <param name="Score">Its normal score, after any copula.</param>
internal sealed record RandomVariable(string Name, string Law, int Offset, int Size, Term Value, Term Score)
{
    private const int LargestCorrelated = 2_000;

    private static readonly Dictionary<string, string> OtherNames = new(StringComparer.OrdinalIgnoreCase)
    {
        ["gaussian"] = "'normal'",
        ["t"] = "'student-t'",
        ["pareto"] = "'generalized-pareto'",
        ["gpd"] = "'generalized-pareto'",
        ["chi-squared"] = "'gamma', with shape = df / 2 and scale = 2",
        ["binomial"] = "the sum of a 'bernoulli' variable with a 'size'",
    };

    public int Length => Math.Max(Size, 1);

    public static int ReadSize(Table table, Scope scope) => table["size"]?.Whole(scope, "size", 1, Scope.LargestVector) ?? 0;

    /// <summary>A number or a vector of the variable's own size.</summary>
    public static Term ReadSized(Entry entry, Scope scope, string what, int size)
    {
        var term = entry.Bind(scope, new IndexRange(size));
        return term.Columns == 0 && (term.Size == 0 || term.Size == size)
            ? term
            : throw entry.Place.Error(
                $"sizes do not match: {what} is {Binder.Describe(term)}, but the variable is "
                    + $"{(size == 0 ? "one number. Is a 'size' missing?" : $"a vector of {size}.")}"
            );
    }

    public static RandomVariable Read(string name, Table table, Scope scope, Func<int, int> reserveSources)
    {
        var law = ChooseLaw(name, table);
        var size = ReadSize(table, scope);
        var arguments = Array.ConvertAll(law.Arguments, argument =>
            ReadArgument(table.Require(argument.Name, $"the {law.Name} variable '{name}'"), argument, scope, size)
        );
        if (law.Name == "uniform")
        {
            var ordered = Term.Apply(Fn.LessOrEqual, arguments);
            arguments[1] =
                ordered.Values is null ? Term.Apply(Fn.If, ordered, arguments[1], double.NaN)
                : ordered.Values.Contains(0) ? throw table["max"]!.Place.Error("max must not be below min.")
                : arguments[1];
        }

        var offset = reserveSources(Math.Max(size, 1));
        var source = new ChanceTerms(
            Term.Leaf(Fn.NormalScore, offset, size),
            Term.Leaf(Fn.RisingExponential, offset, size),
            Term.Leaf(Fn.FallingExponential, offset, size)
        );
        if (table["correlation"] is { } correlation)
        {
            var tied = Term.Make(Fn.MatMul, size, Factor(correlation, scope, size), source.Normal);
            source = new ChanceTerms(tied, Term.Apply(Fn.ExponentialOfNormal, tied), Term.Apply(Fn.ExponentialOfNormal, -tied));
        }

        return new RandomVariable(name, law.Name, offset, size, law.Quantile(arguments, source), source.Normal);
    }

    private static Distribution ChooseLaw(string name, Table table)
    {
        string[] common = ["distribution", "size", "correlation"];
        if (table["distribution"] is null)
        {
            table.Allow(
                $"'{name}'",
                [.. common, .. Distribution.All.SelectMany(each => each.Arguments).Select(argument => argument.Name).Distinct()]
            );
        }

        var entry = table.Require("distribution", $"the random variable '{name}'");
        if (OtherNames.TryGetValue(entry.AsText("distribution").Trim(), out var ours))
        {
            throw entry.Place.Error($"unknown distribution '{entry.AsText("distribution")}'. Use {ours}.");
        }

        var word = entry.AsWord("distribution", [.. Distribution.All.Select(each => each.Name).Distinct()]);
        var forms = Distribution.All.Where(each => each.Name == word).ToArray();
        table.Allow(
            $"the {word} variable '{name}'",
            [.. common, .. forms.SelectMany(form => form.Arguments).Select(argument => argument.Name).Distinct()]
        );
        var given = table.Members.Count - common.Count(key => table[key] is not null);
        return forms.FirstOrDefault(form => form.Arguments.Count(argument => table[argument.Name] is not null) == given)
            ?? throw table.Place.Error(
                $"{word} takes either "
                    + string.Join(" or ", forms.Select(form => $"({string.Join(", ", form.Arguments.Select(argument => argument.Name))})"))
                    + "."
            );
    }

    private static Term ReadArgument(Entry entry, Argument argument, Scope scope, int size)
    {
        var term = ReadSized(entry, scope, argument.Name, size);
        if (term.Values is null)
        {
            // A value out of range becomes NaN, which stops the run and names the variable.
            var allowed = Term.Apply(
                Fn.And,
                Term.Apply(Fn.GreaterOrEqual, term, argument.Lowest),
                Term.Apply(Fn.LessOrEqual, term, argument.Highest)
            );
            return Term.Apply(Fn.If, allowed, term, double.NaN);
        }

        return term.Values.Where(value => !(value >= argument.Lowest && value <= argument.Highest)).ToArray() is [var wrong, ..]
            ? throw entry.Place.Error($"{argument.Name} must be {argument.Rule}, not {Place.Number(wrong)}.")
            : term;
    }

    /// <summary>The Cholesky factor. A library's refuses a singular matrix, and its rounding follows the number of cores.</summary>
    private static Term Factor(Entry entry, Scope scope, int size)
    {
        const double Tolerance = 1e-9;
        var matrix = entry.Constant(scope, "correlation");
        if (matrix is { Size: 0, Values: [var shared] } && size is > 1 and <= LargestCorrelated)
        {
            matrix = Term.Vector([.. Enumerable.Range(0, size * size).Select(at => at / size == at % size ? 1 : shared)], size);
        }

        scope.Spend(matrix.Size, entry.Place);
        if (size is 0 or > LargestCorrelated || matrix.Columns != size || matrix.Size != size * size)
        {
            throw entry.Place.Error(
                size is 0 or > LargestCorrelated
                    ? "a correlation needs a 'size' from 1 to 2,000."
                    : $"sizes do not match: the correlation is {Binder.Describe(matrix)}, but must be a {size} x {size} matrix."
            );
        }

        var (values, factor) = (matrix.Values!, new double[size * size]);
        for (var row = 0; row < size; row++)
        {
            for (var column = 0; column <= row; column++)
            {
                var rest = values[(row * size) + column];
                var fault =
                    row == column && Math.Abs(rest - 1) > Tolerance ? "its diagonal must be 1"
                    : Math.Abs(rest - values[(column * size) + row]) > Tolerance ? "it is not symmetric"
                    : Math.Abs(rest) > 1 + Tolerance ? "its entries must lie from -1 to 1"
                    : null;
                for (var inner = 0; inner < column; inner++)
                {
                    rest -= factor[(row * size) + inner] * factor[(column * size) + inner];
                }

                var pivot = factor[(column * size) + column];
                if (fault is not null || (row == column ? rest < -Tolerance : pivot == 0 && Math.Abs(rest) > 1e-6))
                {
                    throw entry.Place.Error(
                        $"this is no correlation matrix: {fault ?? "it is not positive semidefinite"} (row {row + 1}, column {column + 1})."
                    );
                }

                factor[(row * size) + column] =
                    row == column ? (rest > 1e-13 ? Math.Sqrt(rest) : 0)
                    : pivot == 0 || Math.Abs(rest) < 1e-14 ? 0
                    : rest / pivot;
            }
        }

        return Term.Vector(factor, size);
    }
}
