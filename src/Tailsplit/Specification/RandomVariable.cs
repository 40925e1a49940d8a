using Tailsplit.Formulas;
using Tailsplit.Specification.Laws;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification;

/// <summary>A variable of <c>[random]</c>. Its elements have the sources of chance from <paramref name="Offset"/> on.</summary>
/// <param name="Name">The user's name.</param>
/// <param name="Offset">Its first source of chance.</param>
/// <param name="Size">0 for a number.</param>
/// <param name="Value">The variable as a formula of its sources.</param>
/// <param name="Score">Its normal score, after any copula.</param>
internal sealed record RandomVariable(string Name, int Offset, int Size, Term Value, Term Score)
{
    /// <summary>Its own law, whatever it is tied to.</summary>
    public required Marginal Marginal { get; init; }

    /// <summary>Whether a copula ties it to other variables, or its elements to each other.</summary>
    public bool IsTied { get; init; }

    /// <summary>Whether it belongs to a copula, and not to the user.</summary>
    public bool IsAuxiliary { get; init; }

    public string Law => Marginal.Law.Name;

    public int Length => Math.Max(Size, 1);

    public static int ReadSize(Table table, Scope scope) => table["size"]?.Whole(scope, "size", 1, Scope.LargestVector) ?? 0;

    /// <summary>Takes the next places in a table for a variable of this size, and gives the first.</summary>
    public static int Reserve(ref int used, int size, Place place) =>
        used + Math.Max(size, 1) <= Scope.LargestVector
            ? (used += Math.Max(size, 1)) - Math.Max(size, 1)
            : throw place.Error("the variables of this table hold more than the limit of 100,000 numbers.");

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
}
