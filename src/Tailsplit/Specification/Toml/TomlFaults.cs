using System.Text.RegularExpressions;
using Tailsplit.Formulas;

namespace Tailsplit.Specification.Toml;

/// <summary>Says what a person did wrong, where the TOML parser says only what it expected.</summary>
internal static partial class TomlFaults
{
    public const string BackslashAdvice =
        "a backslash in double quotes begins an escape. Put this text in 'single quotes', or write a path with '/'.";

    /// <summary>How much of a long line, on either side of the fault, is searched for its cause.</summary>
    private const int Reach = 200;

    public static ProblemException Explain(Place place, string message)
    {
        var from = Math.Max(0, place.Column - Reach);
        var whole = Typography.Plain(place.Line[Math.Min(from, place.Line.Length)..Math.Min(place.Line.Length, place.Column + Reach)]);
        var bare = QuotedOrComment().Replace(whole, found => found.Value[0] == '#' ? "" : "\"\"");
        return place.Error(
            message.Contains("escape", StringComparison.OrdinalIgnoreCase) ? BackslashAdvice
            : bare.TrimStart().StartsWith("```", StringComparison.Ordinal)
                ? "this line is a Markdown fence that was copied with the problem. Remove it."
            : bare.Count(letter => letter == '"') % 2 == 1 || (bare.Contains('\'') && !bare.Contains("'''", StringComparison.Ordinal))
                ? "this quote is never closed. Text of several lines goes in \"\"\"three quotes\"\"\"."
            : DecimalComma().IsMatch(bare) ? Typography.DecimalCommaAdvice
            : BarePoint().IsMatch(bare) ? "a number needs a digit on each side of its point, as in 0.5 or 2.0."
            : ForeignComment().IsMatch(bare) ? "a comment begins with '#', and a line needs no ';'."
            : Colon().IsMatch(bare) ? "write key = value, with '=' and not ':'."
            : BareValue().IsMatch(bare) ? "formulas and words go in quotes, as in \"2 * x\"."
            : MissingComma().IsMatch(bare) ? "a comma is missing here."
            : place.Length > 0 && place.Text[place.Start] > '\u007f' ? Typography.Unexpected(place.Text, place.Start)
            : $"this is not valid TOML: {message.TrimEnd('.')}."
        );
    }

    [GeneratedRegex(@"""(?:[^""\\]|\\.)*""|'[^']*'|#.*")]
    private static partial Regex QuotedOrComment();

    [GeneratedRegex(@"=\s*[-+]?[0-9.]+,[0-9]|[0-9],0[0-9]|[0-9],[0-9]+\s*;")]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"[=\[,]\s*[-+]?(?:\.[0-9]+|[0-9]+\.)(?:[eE][-+]?[0-9]+)?\s*(?:[,\]}]|$)")]
    private static partial Regex BarePoint();

    [GeneratedRegex(@"^\s*(?:[%;!]|//)|;\s*$|\s//")]
    private static partial Regex ForeignComment();

    [GeneratedRegex(@"(?:^|[{,])\s*(?:\w+|"""")\s*:")]
    private static partial Regex Colon();

    [GeneratedRegex(@"=\s*(?:[-+]?[\p{L}(]|[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?(?:\s*[-+*/^%]|[\p{L}\p{No}-[eE]]))")]
    private static partial Regex BareValue();

    [GeneratedRegex(@"[\[{].*[0-9""\]]\s+[-\w""\[]")]
    private static partial Regex MissingComma();
}
