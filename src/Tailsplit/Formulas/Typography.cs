using System.Text.RegularExpressions;

namespace Tailsplit.Formulas;

/// <summary>The characters that come with text pasted from a paper. Each maps to one character, so positions stay.</summary>
internal static partial class Typography
{
    public const string DecimalCommaAdvice = "this looks like a decimal comma. Write decimals with a point, as in 0.5, and put a space after a comma that separates.";

    public static char Plain(char letter) => letter switch
    {
        '\u2212' or (>= '\u2010' and <= '\u2015') or '\uFE63' or '\uFF0D' => '-',
        '\u00D7' or '\u00B7' or '\u22C5' or '\u2217' or '\u2219' => '*',
        '\u00F7' or '\u2215' or '\u2044' => '/',
        '\u00A0' or (>= '\u2000' and <= '\u200D') or '\u202F' or '\u205F' or '\u2060' or '\u3000' or '\uFEFF' => ' ',
        '\u201C' or '\u201D' or '\u201E' or '\u201F' or '\u00AB' or '\u00BB' => '"',
        '\u2018' or '\u2019' or '\u201A' => '\'',

        // The micro and ohm signs look like Greek letters, and keyboards give either.
        '\u00B5' => '\u03BC',
        '\u2126' => '\u03A9',
        _ => letter,
    };

    public static string Plain(string text) => string.Concat(text.Select(Plain));

    /// <summary>Where a comma stands tight between digits; -1 if nowhere.</summary>
    public static int TightComma(string text) => CommaBetweenDigits().Match(text) is { Success: true } match ? match.Index + 1 : -1;

    /// <summary>Whether one list has commas both with a space after them and tight between digits, as in [0,5, 1,5].</summary>
    public static bool MixesCommas(IReadOnlyList<string> items, IReadOnlyList<string> separators) =>
        separators.Any(separator => separator != ",")
        && separators.Where((separator, at) => separator == "," && items[at].TrimStart('-').All(char.IsAsciiDigit) && char.IsAsciiDigit(items[at + 1][0])).Any();

    [GeneratedRegex(@"\d,\d")]
    private static partial Regex CommaBetweenDigits();
}
