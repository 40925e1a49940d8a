using Tailsplit.Formulas;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Tailsplit.Specification.Toml;

/// <summary>Reads TOML into entries that know their places.</summary>
internal sealed class TomlReader(Place file)
{
    /// <summary>The one table that may be given many times, in double brackets.</summary>
    private const string Repeated = "dependence";

    private readonly HashSet<Table> headed = new(ReferenceEqualityComparer.Instance);

    public static Table Read(string fileName, string text)
    {
        if (text.Length > TextFile.LargestFile || text.Contains('\0'))
        {
            throw new ProblemException($"{fileName}: this is not a text file of at most 32 MB.");
        }

        var clean = text.TrimStart('\uFEFF').TrimEnd('\u001A').Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        return new TomlReader(Place.Whole(fileName, clean)).Read();
    }

    private Table Read()
    {
        var document = SyntaxParser.Parse(TomlDisguise.Apply(file), file.Origin, validate: false);
        if (document.Diagnostics.FirstOrDefault(each => each.Kind == DiagnosticMessageKind.Error) is { } fault)
        {
            throw TomlFaults.Explain(file.Part(fault.Span.Offset, 1), fault.Message);
        }

        var root = new Table(file.Part(0, 0));
        Fill(root, document.KeyValues);
        foreach (var section in document.Tables)
        {
            var keys = KeysOf(section.Name!);
            if (section is TableArraySyntax && keys is [var (name, place)] && Repeated.Equals(name, StringComparison.OrdinalIgnoreCase))
            {
                Fill(Append(root, place), section.Items);
                continue;
            }

            var table = Descend(root, keys);
            if (section is TableArraySyntax || !headed.Add(table))
            {
                throw keys[^1]
                    .Place.Error(
                        section is TableArraySyntax
                            ? "write a table's name in single brackets."
                            : $"the table [{keys[^1].Text}] is given twice."
                    );
            }

            Fill(table, section.Items);
        }

        return root;
    }

    private static Table Append(Table root, Place place)
    {
        var earlier = root.Members.GetValueOrDefault(Repeated)?.Value ?? new ListEntry([], place);
        var (list, table) = (
            earlier as ListEntry ?? throw place.Error($"write every [[{Repeated}]] in double brackets."),
            new Table(place)
        );
        root.Members[Repeated] = new TomlMember(Repeated, list.Place, list with { Items = [.. list.Items, table] });
        return table;
    }

    private static Table Descend(Table table, IEnumerable<(string Text, Place Place)> keys)
    {
        foreach (var (key, place) in keys)
        {
            table.Members.TryAdd(key, new TomlMember(key, place, new Table(place)));
            table = table.Members[key].Value as Table ?? throw place.Error($"'{key}' is given twice.");
        }

        return table;
    }

    private void Fill(Table table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (var pair in pairs)
        {
            var keys = KeysOf(pair.Key!);
            var (key, place) = keys[^1];
            if (!Descend(table, keys[..^1]).Members.TryAdd(key, new TomlMember(key, place, Convert(pair.Value!))))
            {
                throw place.Error($"'{key}' is given twice.");
            }
        }
    }

    private (string Text, Place Place)[] KeysOf(KeySyntax key) =>
        [
            .. key
                .DotKeys.Select(dotted => dotted.Key!)
                .Prepend(key.Key!)
                .Take(8)
                .Select(part => (Typography.Plain(part is StringValueSyntax quoted ? quoted.Value! : At(part).Excerpt), At(part))),
        ];

    private Place At(SyntaxNode node) => file.Part(node.Span.Offset, node.Span.Length);

    private Entry Convert(ValueSyntax value)
    {
        var place = At(value);
        switch (value)
        {
            case IntegerValueSyntax whole:
                return new NumberEntry(whole.Value, place);
            case FloatValueSyntax real:
                return double.IsNaN(real.Value)
                    ? throw place.Error("a number must stand here, not NaN.")
                    : new NumberEntry(real.Value, place);
            case BooleanValueSyntax flag:
                return new NumberEntry(flag.Value ? 1 : 0, place);
            case StringValueSyntax { Value: { } text }:
                var inside = place.Length > 2 ? place.Excerpt.IndexOf(text, 1, StringComparison.Ordinal) : -1;
                return new TextEntry(text, inside < 0 ? place : place.Part(inside, text.Length));
            case ArraySyntax array:
                Entry[] items = [.. array.Items.Select(item => Convert(item.Value!))];
                var spans = array.Items.Select(item => At(item.Value!)).ToArray();
                var separators = spans
                    .Zip(spans.Skip(1), (before, after) => file.Text[(before.Start + before.Length)..after.Start])
                    .ToArray();
                return items.All(item => item is NumberEntry) && Typography.MixesCommas([.. spans.Select(span => span.Excerpt)], separators)
                    ? throw place.Error(Typography.DecimalCommaAdvice)
                    : new ListEntry(items, place);
            case InlineTableSyntax inline:
                var table = new Table(place);
                Fill(table, inline.Items.Select(item => item.KeyValue!));
                return table;
            default:
                throw place.Error("a date cannot stand here. Put a formula in quotes.");
        }
    }
}
