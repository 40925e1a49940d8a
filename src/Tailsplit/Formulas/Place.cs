using System.Globalization;
using Fastenshtein;

namespace Tailsplit.Formulas;

/// <summary>A stretch of a problem file or of a flag's value, for an error to point at.</summary>
/// <param name="Origin">The file's name, or the flag.</param>
/// <param name="Text">The whole text.</param>
/// <param name="Start">Where the stretch begins.</param>
/// <param name="Length">Its length.</param>
internal sealed record Place(string Origin, string Text, int Start, int Length)
{
    private const int Margin = 60;
    private const int LongestCause = 600;

    public string Excerpt => Text.Substring(Start, Length);

    /// <summary>The line on which the stretch begins.</summary>
    public string Line => Text[LineStart..(Text.IndexOf('\n', Start) is >= 0 and var end ? end : Text.Length)];

    /// <summary>Where on that line, counted from 0.</summary>
    public int Column => Start - LineStart;

    private int LineStart => Start == 0 ? 0 : Text.LastIndexOf('\n', Start - 1) + 1;

    public static Place Whole(string origin, string text) => new(origin, text, 0, text.Length);

    /// <summary>" Did you mean 'x'?" if some candidate is close, else nothing.</summary>
    public static string Suggest(string word, IEnumerable<string> candidates)
    {
        var allowed =
            word.Length > 40 ? -1
            : word.Length <= 2 ? 0
            : word.Length == 3 ? 1
            : 2;
        var closest = candidates
            .Where(candidate => Math.Abs(candidate.Length - word.Length) <= allowed)
            .Select(candidate => (Name: candidate, Distance: Levenshtein.Distance(candidate.ToUpperInvariant(), word.ToUpperInvariant())))
            .Where(candidate => candidate.Distance <= allowed)
            .OrderBy(candidate => candidate.Distance)
            .ThenByDescending(candidate => candidate.Name.AsSpan().CommonPrefixLength(word));
        return closest.Select(candidate => $" Did you mean '{candidate.Name}'?").FirstOrDefault("");
    }

    public static string Number(double value) =>
        value
            .ToString("G6", CultureInfo.InvariantCulture)
            .Replace("E-0", "e-", StringComparison.Ordinal)
            .Replace("E+0", "e", StringComparison.Ordinal)
            .Replace("E+", "e", StringComparison.Ordinal)
            .Replace('E', 'e');

    public Place Part(int start, int length)
    {
        var first = Math.Clamp(Start + start, 0, Text.Length);
        return this with { Start = first, Length = Math.Clamp(length, 0, Text.Length - first) };
    }

    public ProblemException Error(string cause)
    {
        var (line, column) = (Line, Column);
        var from = Math.Max(0, column - Margin);
        var shown = line[from..Math.Min(line.Length, column + Margin)];
        var marks = new string(' ', column - from) + new string('^', Math.Clamp(Length, 1, Math.Max(1, shown.Length - (column - from))));
        var number = Text.AsSpan(0, Start).Count('\n') + 1;
        var where = Origin.StartsWith("--", StringComparison.Ordinal)
            ? Origin
            : FormattableString.Invariant($"{Origin}:{number}:{column + 1}");
        return new ProblemException(
            $"{Printable(where)}: {Printable(cause)}{(shown.Length == 0 ? "" : $"\n  {Printable(shown)}\n  {marks}")}"
        );
    }

    private static string Printable(string text) =>
        string.Concat(
            (text.Length > LongestCause ? $"{text[..(LongestCause / 2)]}...{text[^(LongestCause / 2)..]}" : text).Select(letter =>
                char.IsControl(letter) ? ' ' : letter
            )
        );
}
