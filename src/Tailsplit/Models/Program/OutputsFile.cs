using System.Globalization;
using System.Text.RegularExpressions;

namespace Tailsplit.Models.Program;

/// <summary>Reads the rows of numbers that a call leaves behind.</summary>
internal static partial class OutputsFile
{
    public const string Name = "outputs.txt";
    private const int LargestFile = 64 << 20;

    /// <exception cref="InvalidDataException">The file is missing, or does not hold whole rows of finite numbers.</exception>
    public static double[] Read(string folder, IReadOnlyList<string> names)
    {
        var file = new FileInfo(Path.Join(folder, Name));
        return !file.Exists ? throw new InvalidDataException($"it wrote no {Name} in the folder that it was started in")
            : file.Length > LargestFile ? throw new InvalidDataException($"{Name} is larger than the limit of 64 MB")
            : Parse(file.Length == 0 ? "" : File.ReadAllText(file.FullName), names);
    }

    public static double[] Parse(string text, IReadOnlyList<string> names)
    {
        var (values, number, headed) = (new List<double>(), 0, false);
        var columns = Enumerable.Range(0, names.Count).ToArray();
        InvalidDataException Fault(string cause) => new($"line {number} of {Name} {cause}");
        foreach (var whole in text.AsSpan().EnumerateLines())
        {
            number++;
            var line = (whole.IndexOf('#') is >= 0 and var comment ? whole[..comment] : whole).Trim().TrimEnd(',').TrimEnd().ToString();
            if (line.Length == 0)
            {
                continue;
            }

            var cells = Separator().Split(line);
            if (values.Count == 0 && !headed && IsHeader(cells, names))
            {
                // A header that names the outputs in another order is believed.
                var titles = cells.Select(cell => cell.Trim('"')).ToList();
                (headed, columns) = (
                    true,
                    titles.Count == names.Count && names.All(titles.Contains) ? [.. names.Select(name => titles.IndexOf(name))] : columns
                );
                continue;
            }

            if (cells.Length != names.Count)
            {
                throw Fault($"has {cells.Length} {(cells.Length == 1 ? "value" : "values")}, but 'outputs' names {names.Count}");
            }

            foreach (var (name, column) in names.Zip(columns))
            {
                values.Add(
                    Number(cells[column]) is { } value && double.IsFinite(value)
                        ? value
                        : throw Fault(
                            $"has '{(cells[column].Length > 40 ? cells[column][..40] + "..." : cells[column])}' for '{name}', "
                                + "which is no finite number"
                        )
                );
            }
        }

        return values.Count > 0 ? [.. values] : throw new InvalidDataException($"{Name} has no row of numbers");
    }

    /// <summary>A first row of NaN, or of Fortran's stars, is a fault and must not pass for a header.</summary>
    private static bool IsHeader(string[] cells, IReadOnlyList<string> names) =>
        cells.All(cell => names.Contains(cell) || (Number(cell) is null && !NoNumber().IsMatch(cell)));

    private static double? Number(string cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        || double.TryParse(FortranExponent().Replace(cell, "e"), NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            ? value
            : null;

    [GeneratedRegex(@"(?>\s*),\s*|\s+")]
    private static partial Regex Separator();

    /// <summary>As in 1.5D+00, and 1.5-100, where three digits leave no room for the letter.</summary>
    [GeneratedRegex(@"(?<=[0-9.])[dDqQ](?=[-+]?[0-9])|(?<=\.[0-9]{1,40})(?=[-+][0-9]{3}$)")]
    private static partial Regex FortranExponent();

    [GeneratedRegex(
        @"^[-+]?(?:[0-9.*\0]|$|(?:[sq]?nan|inf|infinity|na|null|none)(?:\W|$))",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex NoNumber();
}
