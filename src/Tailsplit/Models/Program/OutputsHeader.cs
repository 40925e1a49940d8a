using System.Text.RegularExpressions;

namespace Tailsplit.Models.Program;

/// <summary>Finds each output's column from the lines above the numbers, and refuses those that cast doubt on it.</summary>
/// <param name="lines">Titles, comments and headers.</param>
/// <param name="names">The outputs.</param>
/// <param name="width">The cells in a row.</param>
/// <param name="isIndex">Whether a column plainly holds dates, or counts the rows.</param>
internal sealed partial class OutputsHeader(
    IReadOnlyList<OutputsLine> lines,
    IReadOnlyList<string> names,
    int width,
    Func<int, bool> isIndex
)
{
    private static readonly OutputsDialect[] Dialects = [new(";"), new("|"), new(","), new("\t"), OutputsDialect.Any];

    private string Remedy => $"Write the header '{Listed(names)}', with the names in the order of the columns";

    /// <summary>Whether the line has a title for each output, and, if asked, no other.</summary>
    public static bool Names(OutputsLine line, IReadOnlyList<string> names, bool only = false) =>
        Readings(line).Any(titles => (!only || titles.Length == names.Count) && !Match(titles, names).Contains(-1));

    /// <returns>Each output's column and, if a header gives them, the titles; null if nothing says which columns are too many.</returns>
    public (int[] Columns, ColumnTitle[]? Titles)? Read()
    {
        var headers = lines
            .SelectMany(line =>
                Readings(line)
                    .Select(Fitted)
                    .OfType<ColumnTitle[]>()
                    .Select(titles => (Line: line, Titles: titles, Columns: Match(titles, names)))
            )
            .ToArray();
        var whole = headers.Where(each => IsWhole(each.Line, each.Titles, each.Columns)).OrderBy(each => !each.Line.IsComment).ToArray();
        if (whole is [.., { Line.IsComment: false } last])
        {
            RefuseTwins(last.Line, last.Titles, last.Columns);
            return (last.Columns, last.Titles);
        }

        var titled = whole is [.., var comment]
            ? comment
            : headers.LastOrDefault(each => each.Titles.Take(width - names.Count).All(title => title.IsStamp));
        var extra = width - names.Count;
        if (whole.Length == 0 && (extra < 0 || (titled.Titles is null && !HasIndex(extra))))
        {
            return null;
        }

        int[] columns = whole.Length > 0 ? titled.Columns : [.. Enumerable.Range(extra, names.Count)];
        foreach (var (line, titles, named) in headers)
        {
            RefuseContradiction(line, titles, columns, isHeader: !line.IsComment && named.Any(column => column >= 0));
        }

        if (whole.Length == 0)
        {
            RefuseOtherWidth();
            RefuseOtherOrder();
        }

        return (columns, titled.Titles);
    }

    private static string Listed(IEnumerable<string> names) => OutputsLine.Short(string.Join(' ', names), 120);

    /// <summary>The ways to cut a line into titles, since a title may have blanks in it, and a label may come first.</summary>
    private static IEnumerable<ColumnTitle[]> Readings(OutputsLine line)
    {
        var text = BeforeUnits().Replace(line.IsComment ? line.Comment : line.Text, "").TrimStart('#', '%', '!', '/', ' ');
        return new[] { text, Label().Replace(text, "") }
            .SelectMany(each => new[] { each, Gap().Replace(each, "\t") })
            .Distinct()
            .SelectMany(each =>
                Dialects
                    .Where(dialect => dialect == OutputsDialect.Any || each.Contains(dialect.Delimiters[0]))
                    .Select(dialect => dialect.Cells(each))
            )
            .Append([text])
            .Select(cells => cells.Select(cell => new ColumnTitle(cell)).ToArray());
    }

    /// <summary>Each name's title, or -1. The closest pairs go first, so that "T" and "t" stay apart.</summary>
    private static int[] Match(ColumnTitle[] titles, IReadOnlyList<string> names)
    {
        var exact = titles.Index().ToLookup(title => title.Item.Text, title => title.Index);
        int[] columns = [.. names.Select(name => exact[name].FirstOrDefault(-1))];
        var free = Enumerable.Range(0, titles.Length).Except(columns).ToHashSet();
        var pairs = names
            .Index()
            .Where(name => columns[name.Index] < 0)
            .SelectMany(name => free.Select(column => (Name: name.Index, Column: column, Likeness: titles[column].Likeness(name.Item))))
            .Where(pair => pair.Likeness > 0)
            .OrderByDescending(pair => pair.Likeness)
            .ThenBy(pair => pair.Column);
        foreach (var (name, column, _) in pairs.ToArray())
        {
            columns[name] = columns[name] < 0 && free.Remove(column) ? column : columns[name];
        }

        return columns;
    }

    /// <summary>
    /// A title for each cell of a row, if these can be that. A date and its time are one cell, and an index needs no title.
    /// </summary>
    private ColumnTitle[]? Fitted(ColumnTitle[] titles) =>
        titles.Length == width ? titles
        : titles.Length == width + 1 && titles is [{ IsCalendar: true }, { IsModelTime: true }, ..] && isIndex(0)
            ? [titles[0], .. titles[2..]]
        : titles.Length == width - 1 && titles.Length >= names.Count && isIndex(0) ? [new ColumnTitle(""), .. titles]
        : null;

    /// <summary>Prose can have as many words as a row has cells, so other columns are passed over only on good evidence.</summary>
    private bool IsWhole(OutputsLine line, ColumnTitle[] titles, int[] columns) =>
        !columns.Contains(-1)
        && (
            Enumerable.Range(0, width).Except(columns).All(other => titles[other].IsStamp)
            || (!line.IsComment && (titles[0].IsStamp || !columns.Contains(0) || !isIndex(0)))
        );

    /// <summary>If the first output is itself a time, then the column too many is some other.</summary>
    private bool HasIndex(int extra) => extra == 0 || (Enumerable.Range(0, extra).All(isIndex) && !new ColumnTitle(names[0]).IsStamp);

    private void RefuseTwins(OutputsLine line, ColumnTitle[] titles, int[] columns)
    {
        foreach (var other in Enumerable.Range(0, width).Except(columns))
        {
            if (
                names
                    .Zip(columns)
                    .FirstOrDefault(each => titles[other].Likeness(each.First) >= titles[each.Second].Likeness(each.First))
                    .First is
                { } name
            )
            {
                throw line.Fault($"has two columns that could be '{name}'. Rename one of them");
            }
        }
    }

    private void RefuseContradiction(OutputsLine line, ColumnTitle[] titles, int[] columns, bool isHeader)
    {
        foreach (var (name, column) in names.Zip(columns))
        {
            var title = titles[column];
            var elsewhere = Array.FindIndex(titles, other => other.Likeness(name) > 0 || (!other.IsStamp && other.Resembles(name)));
            var isAnother = title.Likeness(name) == 0 && names.Any(other => title.Likeness(other) > 0);
            if (isAnother || (!title.Resembles(name) && (isHeader || elsewhere >= 0)))
            {
                throw line.Fault(
                    $"calls column {column + 1} '{OutputsLine.Short(title.Text)}', but 'outputs' has '{name}' there. {Remedy}"
                );
            }
        }
    }

    private void RefuseOtherWidth()
    {
        foreach (var line in lines.Where(line => !line.IsComment))
        {
            foreach (var titles in Readings(line).Where(titles => titles.Length > width))
            {
                if (
                    Match(titles, names) is var columns
                    && !columns.Contains(-1)
                    && (line.Text.AsSpan().ContainsAny(";\t") || !line.Text.Contains(' ') || titles[0].IsStamp)
                )
                {
                    throw line.Fault($"names {titles.Length} columns, but the first row has {width}");
                }
            }
        }
    }

    /// <summary>As in "# columns are b and a", or a comment for each column.</summary>
    private void RefuseOtherOrder()
    {
        var texts = lines.Select(line => $" {string.Join(' ', ColumnTitle.Words($"{line.Text} {line.Comment}"))} ").ToArray();
        var all = string.Concat(texts);
        var mentions = names
            .Select(name => (Name: name, Words: $" {string.Join(' ', ColumnTitle.Words(name))} "))
            .Select(each =>
                (
                    each.Name,
                    each.Words,
                    First: all.IndexOf(each.Words, StringComparison.Ordinal),
                    Last: all.LastIndexOf(each.Words, StringComparison.Ordinal)
                )
            )
            .Where(each => each.First >= 0)
            .ToArray();
        foreach (
            var (earlier, later) in mentions
                .Zip(mentions.Skip(1))
                .Where(pair => pair.Second.Last < pair.First.Last && pair.Second.First < pair.First.First)
        )
        {
            throw lines[Math.Max(0, Array.FindIndex(texts, text => text.Contains(later.Words, StringComparison.Ordinal)))]
                .Fault($"has '{later.Name}' before '{earlier.Name}', but 'outputs' has them the other way round. {Remedy}");
        }
    }

    [GeneratedRegex(@"(?<=[^\s,;|])\s+(?=[(\[{])")]
    private static partial Regex BeforeUnits();

    [GeneratedRegex(@"^[\p{L} ]+[:=]\s*")]
    private static partial Regex Label();

    [GeneratedRegex(@"\s{2,}")]
    private static partial Regex Gap();
}
