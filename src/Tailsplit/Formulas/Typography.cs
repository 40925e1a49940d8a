using System.Text;
using System.Text.RegularExpressions;

namespace Tailsplit.Formulas;

/// <summary>The characters that come with text pasted from a paper. Each maps to one character, so positions stay.</summary>
internal static partial class Typography
{
    public const string DecimalCommaAdvice =
        "this looks like a decimal comma. Write decimals with a point, as in 0.5, and put a space after a comma that separates.";

    public static char Plain(char letter) =>
        letter switch
        {
            '\u2212' or (>= '\u2010' and <= '\u2015') or '\uFE63' or '\uFF0D' => '-',
            '\u00D7' or '\u00B7' or '\u22C5' or '\u2217' or '\u2219' => '*',
            '\u00F7' or '\u2215' or '\u2044' => '/',
            '\f'
            or '\v'
            or '\u0085'
            or '\u2028'
            or '\u2029'
            or '\u200E'
            or '\u200F'
            or '\u00A0'
            or (>= '\u2000' and <= '\u200D')
            or '\u202F'
            or '\u205F'
            or '\u2060'
            or '\u3000'
            or '\uFEFF' => ' ',
            '\u201C' or '\u201D' or '\u201E' or '\u201F' or '\u00AB' or '\u00BB' => '"',
            '\u2018' or '\u2019' or '\u201A' => '\'',

            // The micro and ohm signs look like Greek letters, and keyboards give either.
            '\u00B5' => '\u03BC',
            '\u2126' => '\u03A9',
            _ => letter,
        };

    public static string Plain(string text) => string.Create(text.Length, text, static (plain, pasted) =>
        {
            for (var at = 0; at < plain.Length; at++)
            {
                plain[at] = Plain(pasted[at]);
            }
        });

    /// <summary>Names a character that cannot stand where it does, by its number too if it may be invisible or a look-alike.</summary>
    public static string Unexpected(string text, int at)
    {
        Rune.DecodeFromUtf16(text.AsSpan(at), out var letter, out _);
        return letter.Value switch
        {
            > ' ' and < 0x7F => $"'{letter}' was not expected here.",
            >= 0x1D400 and <= 0x1D7FF => $"'{letter}' (U+{letter.Value:X4}) is an equation editor's styled letter. Type the plain one.",
            0xFFFD => "a character was lost here when the file was saved. Type it again, and save the file as UTF-8.",
            _ => $"'{letter}' (U+{letter.Value:X4}) was not expected here.",
        };
    }

    /// <summary>Where a comma stands tight between digits; -1 if nowhere.</summary>
    public static int TightComma(string text) => CommaBetweenDigits().Match(text) is { Success: true } match ? match.Index + 1 : -1;

    /// <summary>Whether one list has commas both with a space after them and tight between digits, as in [0,5, 1,5].</summary>
    public static bool MixesCommas(IReadOnlyList<string> items, IReadOnlyList<string> separators) =>
        separators.Any(separator => separator != "," && !separator.Contains('\n'))
        && separators
            .Where((separator, at) => separator == "," && EndsInWholeNumber().IsMatch(items[at]) && char.IsAsciiDigit(items[at + 1][0]))
            .Any();

    /// <summary>Refuses what reads as arithmetic here but meant one number on paper.</summary>
    public static void RefuseAmbiguous(Formula formula)
    {
        if (Ascii.IsValid(formula.Text))
        {
            return;
        }

        if (FlattenedExponent().Match(formula.Text) is { Success: true } power)
        {
            throw formula
                .At(power.Index, power.Length)
                .Error(
                    "this looks like a power of ten whose exponent was lowered in pasting. Write 1e-3 or 10^-3, "
                        + "or put spaces round a minus that subtracts."
                );
        }

        if (RaisedPoint().Match(formula.Text) is { Success: true } point)
        {
            throw formula
                .At(point.Index, point.Length)
                .Error("a raised dot between digits could be a decimal point or a product. Write '.' or '*'.");
        }
    }

    [GeneratedRegex(@"(?<![\w.])[0-9]+\z")]
    private static partial Regex EndsInWholeNumber();

    [GeneratedRegex(@"(?<![\w.])10[\u2212\u2013][0-9]+(?![\w.])|[\u00D7\u00B7\u22C5]\s?10-[0-9]+(?![\w.])")]
    private static partial Regex FlattenedExponent();

    [GeneratedRegex(@"(?<![\w.])[0-9]+[\u00B7\u22C5\u2219](?!10\s?[\^*\u207B\u00B9\u00B2\u00B3\u2070-\u2079])[0-9]+(?![0-9.])")]
    private static partial Regex RaisedPoint();

    [GeneratedRegex(@"\d,\d")]
    private static partial Regex CommaBetweenDigits();
}
