using Tailsplit.Formulas;

namespace Tailsplit.Specification.Toml;

/// <summary>A value in the problem file, with its place.</summary>
internal abstract record Entry(Place Place)
{
    public Table AsTable(string what, string? example = null) =>
        this as Table ?? throw Place.Error($"{what} must be a table of keys and values{(example is null ? "" : $", such as {example}")}.");

    public string AsText(string what) => (this as TextEntry)?.Text ?? throw Place.Error($"{what} must be text in quotes.");

    /// <summary>One of some words, in any letter case.</summary>
    public string AsWord(string what, IReadOnlyCollection<string> words)
    {
        var word = Typography.Plain(AsText(what)).Trim().ToLowerInvariant().Replace('_', '-').Replace(' ', '-');
        return words.Contains(word)
            ? word
            : throw Place.Error(
                $"unknown {what} "
                    + $"'{AsText(what)}'."
                    + $"{(Place.Suggest(word, words) is { Length: > 0 } hint ? hint : $" Choose from {string.Join(", ", words)}.")}"
            );
    }

    /// <summary>A number, a formula, or a list of them.</summary>
    public Term Bind(Scope scope, IndexRange? range = null) =>
        this switch
        {
            NumberEntry number => number.Value,
            TextEntry text => scope.Bind(text.Formula, range),
            ListEntry list => Binder.List(scope, [.. list.Items.Select(item => item.Bind(scope, range))], Place),
            _ => throw Place.Error("a number, a list or a formula in quotes must stand here."),
        };

    public Term Constant(Scope scope, string what)
    {
        var term = Bind(scope);
        return term.Values is null ? throw Place.Error($"{what} must be constant: it can use parameters, but no variable.")
            : term.Values.Any(double.IsNaN) ? throw Place.Error($"{what} is not a number: its formula gives NaN.")
            : term;
    }

    /// <summary>One finite number that meets a rule.</summary>
    public double Number(Scope scope, string what, Func<double, bool> holds, string rule)
    {
        var term = Constant(scope, what);
        return term.Size > 0 ? throw Place.Error($"{what} must be one number, not {Binder.Describe(term)}.")
            : double.IsFinite(term.Values![0]) && holds(term.Values[0]) ? term.Values[0]
            : throw Place.Error($"{what} must be {rule}, not {Place.Number(term.Values[0])}.");
    }

    public int Whole(Scope scope, string what, int lowest, int highest) =>
        (int)Number(
            scope,
            what,
            value => double.IsInteger(value) && value >= lowest && value <= highest,
            FormattableString.Invariant($"a whole number from {lowest:N0} to {highest:N0}")
        );
}

internal sealed record NumberEntry(double Value, Place Place) : Entry(Place);

internal sealed record TextEntry(string Text, Place Place) : Entry(Place)
{
    public Formula Formula { get; } = new(Text, Place);

    /// <summary>The value of a flag.</summary>
    public static TextEntry From(string flag, string text) => new(text, Place.Whole(flag, text));
}

internal sealed record ListEntry(IReadOnlyList<Entry> Items, Place Place) : Entry(Place);

internal sealed record TomlMember(string Key, Place Place, Entry Value);

internal sealed record Table(Place Place) : Entry(Place)
{
    public OrderedDictionary<string, TomlMember> Members { get; } = [];

    /// <summary>Finds one of the product's own keys, in any letter case.</summary>
    public Entry? this[string key] => Find(key)?.Value;

    public TomlMember? Find(string key) => Members.Values.FirstOrDefault(member => Standard(member.Key) == key);

    public Entry Require(string key, string owner) => this[key] ?? throw Place.Error($"{owner} needs '{key}'.");

    /// <summary>Refuses any other key, and any given twice.</summary>
    public Table Allow(string owner, params string[] keys)
    {
        var seen = new HashSet<string>();
        foreach (var member in Members.Values)
        {
            var key = Standard(member.Key);
            if (!keys.Contains(key))
            {
                var hint = Place.Suggest(key, keys) is { Length: > 0 } close ? close : $" It takes {string.Join(", ", keys)}.";
                throw member.Place.Error($"unknown key '{member.Key}' in {owner}.{hint}");
            }

            if (!seen.Add(key))
            {
                throw member.Place.Error($"'{member.Key}' is given twice in {owner}.");
            }
        }

        return this;
    }

    private static string Standard(string key) => key.ToLowerInvariant().Replace('-', '_');
}
