using System.Globalization;
using System.Text.RegularExpressions;

namespace Tailsplit.Models.Program;

/// <summary>How a table's rows are cut into cells, and how a cell spells a number or a date.</summary>
/// <param name="Delimiters">Any of these ends a cell. A blank among them stands for any run of white space.</param>
internal sealed partial record OutputsDialect(string Delimiters)
{
    private const string Month = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*";
    private const string Clock = @"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?(?:\s?[ap]m)?(?:z|[-+][0-9]{2}:?[0-9]{2})?";
    private const string Day =
        @"[0-9]{1,6}(?<mark>[-/.])[0-9]{1,2}\k<mark>[0-9]{1,4}|[0-9]{4}-[0-9]{2}"
        + $@"|[0-9]{{1,2}}[-\s]{Month}[-\s][0-9]{{2,4}}|{Month}\s[0-9]{{1,2}},?\s[0-9]{{4}}";
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    public static OutputsDialect Usual { get; } = new(", ");

    public static OutputsDialect Blanks { get; } = new(" ");

    /// <summary>Cuts a line of any dialect, well enough to tell words from numbers.</summary>
    public static OutputsDialect Any { get; } = new(",;| ");

    /// <param name="rows">The lines of numbers.</param>
    /// <param name="isOneColumn">Whether a header says that there is only one column, so that no comma can part two.</param>
    public static OutputsDialect Of(IReadOnlyList<string> rows, bool isOneColumn)
    {
        if (";|".FirstOrDefault(mark => rows[0].TrimEnd(mark).Contains(mark)) is not '\0' and var delimiter)
        {
            return new OutputsDialect($"{delimiter}");
        }

        var withCommas = rows.Where(row => row.Contains(',')).Select(Blanks.Cells);
        return withCommas.All(cells => (isOneColumn || cells.Count > 1) && cells.All(cell => !cell.Contains(',') || HasDecimalComma(cell)))
            ? Blanks
            : Usual;
    }

    public static bool HasDecimalComma(string cell) => cell.Contains(',') && DecimalComma().IsMatch(cell);

    /// <summary>As in 1,234, which is a thousand times more in one country than in another.</summary>
    public static bool MayGroupThousands(string cell) => Thousands().IsMatch(cell);

    public static bool IsDate(string cell) => WholeDate().IsMatch(cell);

    /// <summary>Whether a cell stands where a number should. NaN and Fortran's stars do, so that they never pass for a title.</summary>
    public static bool IsValue(string cell) => ValueStart().IsMatch(cell) || IsDate(cell);

    public static double? Number(string cell)
    {
        static double? Parsed(string text) =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : null;
        return Parsed(cell)
            ?? Parsed(FortranExponent().Replace((HasDecimalComma(cell) ? cell.Replace(',', '.') : cell).Replace('−', '-'), "e"));
    }

    /// <summary>A line's cells without their quotes, less any empty ones at its end. Quotes, brackets and dates are never cut.</summary>
    public List<string> Cells(string line)
    {
        var (cells, start, atBlanks, isOpen) = (new List<string>(), 0, Delimiters.Contains(' '), true);
        for (var at = 0; at <= line.Length; at++)
        {
            var isMark =
                at == line.Length || (line[at] != ' ' && Delimiters.Contains(line[at])) || (line[at] == ';' && at == line.Length - 1);
            if (!isMark && !(atBlanks && char.IsWhiteSpace(line[at])))
            {
                at += at == start || line[at] is '"' or '(' or '[' ? Math.Max(0, UncutLength(line, at) - 1) : 0;
                continue;
            }

            // Blanks beside a comma part nothing more, but two commas have an empty cell between them.
            if (at > start || (isMark && isOpen))
            {
                cells.Add(line.AsSpan(start, at - start).Trim().Trim("\"'“”").Trim().ToString());
            }

            (isOpen, start) = (isMark || (isOpen && at == start), at + 1);
        }

        while (cells is [.., ""])
        {
            cells.RemoveAt(cells.Count - 1);
        }

        return cells;
    }

    private static int UncutLength(string line, int at)
    {
        foreach (var match in Uncut().EnumerateMatches(line.AsSpan(at)))
        {
            return match.Length;
        }

        return 0;
    }

    [GeneratedRegex(
        $@"^(?:""[^""]{{0,200}}""|'[^']{{0,200}}'|\([^()]{{0,200}}\)|\[[^\[\]]{{0,200}}\]|(?:{Day})(?:[t\s]{Clock})?)",
        AnyCase
    )]
    private static partial Regex Uncut();

    [GeneratedRegex($@"^(?:(?:{Day})(?:[t_\s]{Clock})?|{Clock})$", AnyCase)]
    private static partial Regex WholeDate();

    [GeneratedRegex("^[-+−]?[0-9]+,[0-9]+(?:[eEdD][-+]?[0-9]+)?$")]
    private static partial Regex DecimalComma();

    [GeneratedRegex("^[-+−]?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex Thousands();

    /// <summary>As in 1.5D+00, and 1.5-100, where three digits leave no room for the letter.</summary>
    [GeneratedRegex(@"(?<=[0-9.])[dDqQ](?=[-+]?[0-9])|(?<=\.[0-9]{1,40})(?=[-+][0-9]{3}$)")]
    private static partial Regex FortranExponent();

    [GeneratedRegex(@"^[-+−]?(?:[0-9.*#?\0]|$|(?:[sq]?nan|inf|infinity|n/?a|null|none|missing|-)(?:[^\w-]|$))", AnyCase)]
    private static partial Regex ValueStart();
}
