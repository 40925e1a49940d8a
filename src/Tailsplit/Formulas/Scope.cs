namespace Tailsplit.Formulas;

/// <summary>The names of one problem. Each is worked out when first used, so their order does not matter.</summary>
internal sealed class Scope
{
    private const int LongestChain = 200;

    private readonly Dictionary<string, Func<IndexRange, Term>> definitions = [];
    private readonly Dictionary<(string Name, int Size), Term> known = [];
    private readonly List<string> open = [];

    public IEnumerable<string> Names => definitions.Keys;

    /// <summary>The built-in <c>dt</c>; null in a static problem, which has no <c>t</c> either.</summary>
    public Func<Term>? Step { get; set; }

    public void Declare(string name, Place place, Func<IndexRange, Term> definition)
    {
        if (!FormulaParser.IsName(name))
        {
            throw place.Error($"'{name}' cannot be a name. Use letters, digits and '_', begin with a letter, and avoid and, or, not.");
        }

        if (!definitions.TryAdd(name, definition))
        {
            throw place.Error($"'{name}' is defined twice.");
        }
    }

    public bool Has(string name) => definitions.ContainsKey(name);

    /// <summary>A definition that uses <c>i</c> is worked out once for each size of vector that asks for it.</summary>
    public Term Resolve(string name, Place place, IndexRange range)
    {
        if (known.TryGetValue((name, -1), out var term))
        {
            return term;
        }

        if (known.TryGetValue((name, range.Size), out term))
        {
            range.IsUsed = true;
            return term;
        }

        if (open.Contains(name))
        {
            throw place.Error($"these definitions form a cycle: {string.Join(" -> ", open.SkipWhile(each => each != name))} -> {name}.");
        }

        if (open.Count >= LongestChain || !System.Runtime.CompilerServices.RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw place.Error("definitions refer to one another more deeply than the limit of 200.");
        }

        var own = new IndexRange(range.Size);
        open.Add(name);
        try
        {
            term = definitions[name](own).Called(name);
        }
        finally
        {
            open.RemoveAt(open.Count - 1);
        }

        range.IsUsed |= own.IsUsed;
        return known[(name, own.IsUsed ? range.Size : -1)] = term;
    }

    public bool IsResolved(string name) => known.ContainsKey((name, -1)) || known.Keys.Any(key => key.Name == name);

    /// <summary>Binds a formula. Binding changes the scope, and models on several threads may ask at once.</summary>
    public Term Bind(Formula formula, IndexRange? range = null)
    {
        lock (known)
        {
            return new Binder(this, formula, range ?? new IndexRange(0)).Bind(formula.Syntax);
        }
    }
}

/// <summary>The size of the vector whose formula is being read, over which <c>i</c> runs; 0 outside one.</summary>
internal sealed class IndexRange(int size)
{
    public int Size => size;

    public bool IsUsed { get; set; }
}
