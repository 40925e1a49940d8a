using Tailsplit.Specification.Toml;

namespace Tailsplit.Models.Program;

/// <summary>The outputs in a table, and what it says of when each row was.</summary>
/// <param name="Values">The outputs, row after row.</param>
/// <param name="Stamps">Each row's time, date or index as written; null if there is no such column.</param>
/// <param name="StampTitle">That column's title, if it has one.</param>
internal sealed record OutputsTable(double[] Values, IReadOnlyList<string>? Stamps, ColumnTitle? StampTitle);

/// <summary>Reads the rows of numbers that a call, or a direct run, leaves behind.</summary>
internal static class OutputsFile
{
    public const string Name = "outputs.txt";
    private const int LargestFile = 64 << 20;

    /// <summary>How unevenly an index may rise, since its times are rounded.</summary>
    private const double Rounding = 0.02;

    /// <exception cref="InvalidDataException">The file is missing, or does not hold whole rows of finite numbers.</exception>
    public static double[] Read(string folder, IReadOnlyList<string> names)
    {
        var file = new FileInfo(Path.Join(folder, Name));
        return !file.Exists ? throw new InvalidDataException($"it wrote no {Name} in the folder that it was started in")
            : file.Length > LargestFile ? throw new InvalidDataException($"{Name} is larger than the limit of 64 MB")
            : Parse(file.Length == 0 ? "" : TextFile.Decode(File.ReadAllBytes(file.FullName)), names);
    }

    public static double[] Parse(string text, IReadOnlyList<string> names) => ParseTable(text, names, Name).Values;

    /// <exception cref="InvalidDataException">The text does not hold whole rows of finite numbers, or can be read in two ways.</exception>
    public static OutputsTable ParseTable(string text, IReadOnlyList<string> names, string file)
    {
        var lines = OutputsLine.Of(text, file);
        var above = lines[..FirstRow(lines, names)];
        var heading = above.FindLast(line => !line.IsComment).Text;
        var rows = lines[above.Count..].FindAll(line => !line.IsComment && line.Text != heading);
        if (rows.Count == 0)
        {
            throw new InvalidDataException($"{file} has no row of numbers");
        }

        var isOneColumn = names.Count == 1 && above is [.., var last] && OutputsHeader.Names(last, names, only: true);
        var dialect = OutputsDialect.Of(rows.ConvertAll(row => row.Text), isOneColumn);
        var first = dialect.Cells(rows[0].Text);
        var (columns, titles) = new OutputsHeader(above, names, first.Count, column => IsIndex(rows, dialect, column)).Read()
            ?? throw Miscount(rows[0], first.Count, $"'outputs' names {names.Count}", names.Count);
        var stamp = StampColumn(titles, columns);
        var (values, stamps, marks) = (new double[rows.Count * names.Count], new List<string>(), new DecimalMarks());
        var isDated = !columns.Contains(0) && OutputsDialect.IsValue(first[0]);
        foreach (var (index, row) in rows.Index())
        {
            var cells = dialect.Cells(row.Text);
            if (cells.Count != first.Count)
            {
                throw Miscount(row, cells.Count, $"the first row has {first.Count}", int.MaxValue);
            }

            if (isDated && (cells[0].Length == 0 != (first[0].Length == 0) || !OutputsDialect.IsValue(cells[0])))
            {
                throw row.Fault($"begins with '{OutputsLine.Short(cells[0])}', where the rows above have a date or an index");
            }

            for (var output = 0; output < names.Count; output++)
            {
                var cell = cells[columns[output]];
                values[(index * names.Count) + output] =
                    OutputsDialect.Number(cell) is { } value && double.IsFinite(value)
                        ? value
                        : throw row.Fault($"has '{OutputsLine.Short(cell)}' for '{names[output]}', which is no finite number");
                marks.Add(row, cell);
            }

            if (stamp >= 0)
            {
                stamps.Add(cells[stamp]);
            }
        }

        marks.RefuseDoubt(dialect);
        return RunsBackwards(stamps)
            ? throw rows[1].Fault("is earlier than the row above it, but rows must run forwards in time")
            : new OutputsTable(values, stamp >= 0 ? stamps : null, stamp >= 0 ? titles?[stamp] : null);
    }

    /// <summary>A line that may be a damaged row is one, unless a header below it shows that it is a title.</summary>
    private static int FirstRow(List<OutputsLine> lines, IReadOnlyList<string> names)
    {
        int? doubtful = null;
        foreach (var (index, line) in lines.Index().Where(each => !each.Item.IsComment))
        {
            var cells = OutputsDialect.Any.Cells(line.Text).FindAll(cell => cell.Length > 0);
            bool IsValue(string cell) => OutputsDialect.IsValue(cell) && !names.Contains(cell);
            // Under a header, dashes are the units of pure numbers.
            if (index > 0 && cells.TrueForAll(cell => cell == "-") && OutputsHeader.Names(lines[index - 1], names))
            {
                continue;
            }

            if (cells.Count > 0 && cells.All(IsValue))
            {
                return doubtful ?? index;
            }

            doubtful =
                OutputsHeader.Names(line, names) && !cells.Any(cell => OutputsDialect.Number(cell) is not null) ? null
                : cells.Count > 0 && (IsValue(cells[0]) || (cells.Count >= Math.Max(2, names.Count) && cells.Skip(1).All(IsValue)))
                    ? doubtful ?? index
                : doubtful;
        }

        return doubtful ?? lines.Count;
    }

    /// <summary>Dates, or numbers that rise evenly over enough rows that it is no accident.</summary>
    private static bool IsIndex(List<OutputsLine> rows, OutputsDialect dialect, int column)
    {
        const int Enough = 8;
        var cells = rows.Take(Enough).Select(row => dialect.Cells(row.Text).ElementAtOrDefault(column) ?? "").ToList();
        if (cells.TrueForAll(OutputsDialect.IsDate))
        {
            return true;
        }

        // 1,5 above 2,5 may as well be two numbers with decimal commas.
        var mayBeDecimals = dialect == OutputsDialect.Usual && !rows[0].Text.AsSpan().ContainsAny(". \t\"");
        var numbers = cells.ConvertAll(cell => OutputsDialect.Number(cell) ?? double.NaN);
        var step = (numbers[^1] - numbers[0]) / (numbers.Count - 1);
        return !mayBeDecimals
            && step > 0
            && (numbers.Count > 2 || (step == 1 && double.IsInteger(numbers[0])))
            && numbers.Zip(numbers.Skip(1)).All(pair => Math.Abs(pair.Second - pair.First - step) <= Rounding * step);
    }

    /// <summary>The column that best says when a row was, or -1. Of a year, a month and a day, none does alone.</summary>
    private static int StampColumn(ColumnTitle[]? titles, int[] columns)
    {
        if (titles is null)
        {
            return columns.Contains(0) ? -1 : 0;
        }

        var others = Enumerable.Range(0, titles.Length).Except(columns).Where(column => titles[column].IsStamp).ToList();
        return others.FindAll(column => titles[column].IsModelTime) is [var time] ? time
            : others.FindAll(column => titles[column].IsCalendar) is [var date] ? date
            : others is [var index] ? index
            : -1;
    }

    /// <summary>A day of the year may wrap round once, but not twice running.</summary>
    private static bool RunsBackwards(List<string> stamps) =>
        stamps.Count > 2
        && stamps
            .Zip(stamps.Skip(1))
            .All(pair =>
                OutputsDialect.Number(pair.Second) < OutputsDialect.Number(pair.First)
                || (pair.First is [_, _, _, _, '-', ..] && string.CompareOrdinal(pair.Second, pair.First) < 0)
            );

    private static InvalidDataException Miscount(OutputsLine row, int count, string expected, int outputs) =>
        row.Fault(
            $"has {count} {(count == 1 ? "value" : "values")}, but {expected}"
                + (count > outputs ? ". If the other columns are meant, write a header that names them all" : "")
                + (count > outputs && row.Text.Contains(',') && !row.Text.Contains('.') ? "; if the commas are decimal, write points" : "")
        );

    /// <summary>Watches for a comma or a point that may group thousands.</summary>
    private sealed class DecimalMarks
    {
        private (OutputsLine Row, string Cell)? comma;
        private string? point;
        private bool isPlainlyDecimal;

        public void Add(OutputsLine row, string cell)
        {
            point ??= cell.Contains('.') ? cell : null;
            if (cell.Contains(','))
            {
                comma ??= (row, cell);
                isPlainlyDecimal = isPlainlyDecimal || !OutputsDialect.MayGroupThousands(cell);
            }
        }

        public void RefuseDoubt(OutputsDialect dialect)
        {
            if (comma is var (row, cell) && (point is not null || !(isPlainlyDecimal || dialect.Delimiters == ";")))
            {
                throw row.Fault(
                    $"has '{OutputsLine.Short(cell)}', whose comma may be decimal or may group thousands"
                        + $"{(point is null ? "" : $", since the file also has '{OutputsLine.Short(point)}'")}. "
                        + "Write decimal points, and no grouping"
                );
            }
        }
    }
}
