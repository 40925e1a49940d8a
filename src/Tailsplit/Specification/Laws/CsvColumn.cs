using System.Globalization;
using System.Text.RegularExpressions;
using Microsoft.VisualBasic.FileIO;
using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification.Laws;

/// <summary>Reads one column of numbers from a CSV file, as spreadsheets in any locale save it.</summary>
internal static partial class CsvColumn
{
    /// <summary>Titles and notes above the headings take no more rows than this.</summary>
    private const int MostRowsAbove = 50;

    /// <summary>A comma comes last, because a file with any of the others may have decimal commas.</summary>
    private static readonly string[] Delimiters = ["\t", ";", "|", ","];

    /// <param name="path">The file.</param>
    /// <param name="heading">The column's heading.</param>
    /// <param name="place">Where the problem names the column.</param>
    public static double[] Read(string path, string heading, Place place)
    {
        var text = TextFile.Read(path).TrimEnd('\u001A');
        if (text.Contains('\0'))
        {
            throw place.Error($"{path} is no text file. Save the sheet as CSV.");
        }

        var (delimiter, header) = FindHeader(text, heading) ?? throw NoSuchColumn(path, text, heading, place);
        var exact = header.Cells.Contains(heading);
        int[] matches =
        [
            .. header.Cells.Index().Where(cell => exact ? cell.Item == heading : IsSame(cell.Item, heading)).Select(cell => cell.Index),
        ];
        ProblemException Fault(Row row, string cause) => place.Error(FormattableString.Invariant($"{path}:{row.Line}: {cause}"));
        if (matches is not [var column])
        {
            throw Fault(header, $"{matches.Length} columns are headed '{heading}'. Rename all but one.");
        }

        var (cells, hasDecimalCommas) = (new List<(Row Row, string Text)>(), false);
        foreach (var row in Rows(text, delimiter).Where(row => row.Line > header.Line && !row.Cells.SequenceEqual(header.Cells)))
        {
            if (row.Cells is [] || row.Cells.Skip(header.Cells.Length).Any(cell => cell.Length > 0))
            {
                throw Fault(
                    row,
                    "this row has a stray quote, or more cells than there are headings. Is there a decimal comma outside quotes?"
                );
            }

            hasDecimalCommas |= delimiter != "," && row.Cells.Any(cell => cell.Contains(',') && CommaNumber().IsMatch(cell));
            if (column < row.Cells.Length && !Missing().IsMatch(row.Cells[column]) && !row.Cells[0].StartsWith('#'))
            {
                cells.Add(
                    Total().IsMatch(row.Cells[0])
                        ? throw Fault(row, $"the row '{row.Cells[0]}' would count as an observation. Remove it.")
                        : (row, Spacers().Replace(Typography.Plain(row.Cells[column]), ""))
                );
            }
        }

        // One number that can be read in only one way settles the decimal mark for all of them.
        var comma = cells.Exists(cell => CommaNumber().IsMatch(cell.Text) && !PointNumber().IsMatch(cell.Text));
        var point = cells.Exists(cell => PointNumber().IsMatch(cell.Text) && !CommaNumber().IsMatch(cell.Text));
        double Number(Row row, string cell) =>
            !comma && !point && (cell.Contains(',') || (hasDecimalCommas && cell.Contains('.'))) && CommaNumber().IsMatch(cell)
                ? throw Fault(
                    row,
                    $"the mark in '{cell}' could be a decimal one or part thousands. Save the column with decimal points only."
                )
            : (comma ? CommaNumber() : PointNumber()).IsMatch(cell) && Parse(cell, comma) is var value && double.IsFinite(value) ? value
            : throw Fault(
                row,
                $"'{row.Cells[column]}' is no number{(comma && point ? " with a decimal comma, as others in its column have" : "")}."
            );
        return cells.Count >= 2
            ? [.. cells.Select(cell => Number(cell.Row, cell.Text))]
            : throw Fault(header, $"the column '{heading}' needs at least two numbers.");
    }

    private static double Parse(string cell, bool comma) =>
        double.Parse(
            cell.Replace(comma ? "." : ",", "", StringComparison.Ordinal).Replace(',', '.'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture
        );

    private static bool IsSame(string cell, string heading) => Plain(cell).Equals(Plain(heading), StringComparison.OrdinalIgnoreCase);

    private static string Plain(string heading) => Spacers().Replace(Typography.Plain(heading.TrimStart('#')), "");

    /// <summary>The row with the heading that has the most cells, since a title may be the same word.</summary>
    private static (string Delimiter, Row Header)? FindHeader(string text, string heading) =>
        Delimiters
            .SelectMany(delimiter => Rows(text, delimiter).Take(MostRowsAbove).Select(row => (Delimiter: delimiter, Header: row)))
            .Where(each => each.Header.Cells.Any(cell => IsSame(cell, heading)))
            .OrderByDescending(each => each.Header.Cells.Count(cell => cell.Length > 0))
            .ThenByDescending(each => each.Header.Cells.Length)
            .Cast<(string, Row)?>()
            .FirstOrDefault();

    private static ProblemException NoSuchColumn(string path, string text, string heading, Place place)
    {
        var widest = Delimiters
            .SelectMany(delimiter => Rows(text, delimiter).Take(MostRowsAbove))
            .Select(row => row.Cells.Where(cell => cell.Any(char.IsLetter) && !PointNumber().IsMatch(cell)).ToArray())
            .MaxBy(cells => cells.Length);
        return place.Error(
            $"{path} has no column headed '{heading}'. "
                + (widest is [_, ..] ? $"Its headings are {string.Join(", ", widest.Take(20))}." : "Put a heading above the numbers.")
        );
    }

    /// <summary>A row with a stray quote has no cells.</summary>
    private static IEnumerable<Row> Rows(string text, string delimiter)
    {
        using var parser = new TextFieldParser(new StringReader(text + "\n\n")) { Delimiters = [delimiter], TrimWhiteSpace = true };
        var line = 0L;
        while (!parser.EndOfData)
        {
            string[] cells;
            try
            {
                cells = parser.ReadFields()!;
            }
            catch (MalformedLineException)
            {
                cells = [];
            }

            yield return new Row(line = Math.Max(line + 1, parser.LineNumber - 1), cells);
        }
    }

    [GeneratedRegex(@"^[-+]?(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:,[0-9]{2,3})*,[0-9]{3})(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?$")]
    private static partial Regex PointNumber();

    [GeneratedRegex(@"^[-+]?(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,[0-9]*)?|,[0-9]+)(?:[eE][-+]?[0-9]+)?$")]
    private static partial Regex CommaNumber();

    [GeneratedRegex(@"^\s*(?:|-|na|n/a|#n/a|nan|null|none)\s*$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Missing();

    [GeneratedRegex(@"^(?:(?:grand |sub)?totals?|sum|mean|average):?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Total();

    /// <summary>Spaces at the ends, and the spaces and apostrophes that part thousands.</summary>
    [GeneratedRegex(@"^[\s']+|\s+$|(?<=[0-9])[\s'](?=[0-9]{3}(?![0-9]))")]
    private static partial Regex Spacers();

    private sealed record Row(long Line, string[] Cells);
}
