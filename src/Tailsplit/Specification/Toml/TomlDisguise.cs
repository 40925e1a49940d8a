using System.Text.RegularExpressions;
using Tailsplit.Formulas;

namespace Tailsplit.Specification.Toml;

/// <summary>Makes a pasted file into strict TOML of the same length, so that the parser's positions hold for the original.</summary>
internal static partial class TomlDisguise
{
    private const int DeepestNesting = 16;
    private const int MostValues = 2_000_000;

    public static string Apply(Place file)
    {
        var text = file.Text.ToCharArray();
        for (int at = 0, depth = 0, values = 0; at < text.Length; at++)
        {
            var curly = text[at] is not ('"' or '\'');
            var letter = text[at] = Typography.Plain(text[at]);
            if (letter == '#')
            {
                for (; at < text.Length && text[at] != '\n'; at++)
                {
                    text[at] = ' ';
                }
            }
            else if (letter is '"' or '\'')
            {
                at = EndOfString(file, text, at, curly);
            }
            else if (letter > '\u007f' && (char.IsLetterOrDigit(letter) || FormulaParser.IsName($"a{letter}")))
            {
                // A bare key is read from the original, so any ASCII letter can stand in for a Greek one.
                text[at] = 'q';
            }
            else if (letter is ',' or '=' && ++values > MostValues)
            {
                throw file.Part(at, 1).Error("the file holds more than the limit of 2 million values.");
            }
            else if (
                (
                    depth +=
                        letter is '[' or '{' ? 1
                        : letter is ']' or '}' ? -1
                        : 0
                ) > DeepestNesting
            )
            {
                throw file.Part(at, 1).Error("lists and tables nest deeper here than the limit of 16.");
            }
        }

        return new string(text);
    }

    private static int EndOfString(Place file, char[] text, int start, bool curly)
    {
        var quote = text[start];
        var fence = new string(quote, text.AsSpan(start).StartsWith(new string(quote, 3)) ? 3 : 1);
        var (at, lastCurly) = (start + fence.Length, -1);
        for (; at < text.Length && (fence.Length == 3 || text[at] != '\n'); at += text[at] == '\\' && quote == '"' ? 2 : 1)
        {
            if (text.AsSpan(at).StartsWith(fence))
            {
                return at + fence.Length - 1;
            }

            if (quote == '"' && text[at] == '\\' && !Escape().IsMatch(text.AsSpan(at)))
            {
                // The parser gives this fault a place of its own, counted from the start of the string.
                throw file.Part(at, 2).Error(TomlFaults.BackslashAdvice);
            }

            if (Typography.Plain(text[at]) == quote)
            {
                lastCurly = at;
                if (curly && EndsValue(text.AsSpan(at + 1)))
                {
                    break;
                }
            }
        }

        // Curly quotes inside straight ones are text, unless nothing else closes the string.
        if (lastCurly < 0)
        {
            return at;
        }

        text[lastCurly] = quote;
        return lastCurly;
    }

    [GeneratedRegex(@"^\\(?:[btnfre""\\]|x[0-9A-Fa-f]{2}|u[0-9A-Fa-f]{4}|U00[0-9A-Fa-f]{6}|[ \t]*\n)")]
    private static partial Regex Escape();

    private static bool EndsValue(ReadOnlySpan<char> rest) =>
        rest.TrimStart(" \t\u00A0") is [] or ['\n' or ',' or ']' or '}' or '#' or '=' or '.', ..];
}
