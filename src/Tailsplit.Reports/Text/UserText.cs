using System.Text;

namespace Tailsplit.Reports.Text;

/// <summary>Makes titles, names and formulas fit to show.</summary>
internal static class UserText
{
    /// <summary>Replaces what XML forbids, and what would reverse the text around it, with U+FFFD.</summary>
    public static string Printable(string text)
    {
        var printable = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
        {
            var isControl = Rune.IsControl(rune) && rune.Value is not ('\t' or '\n' or '\r');
            var isNoCharacter = rune.Value is Numbers.ExponentStart or Numbers.ExponentEnd or 0xFFFE or 0xFFFF;
            var setsDirection = rune.Value is (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069);
            printable.Append((isControl || isNoCharacter || setsDirection ? Rune.ReplacementChar : rune).ToString());
        }

        return printable.ToString();
    }

    /// <summary>One short line for a figure, with nothing that OxyPlot would raise or lower.</summary>
    public static string Label(string text, int maxLength = 44)
    {
        var line = text.ReplaceLineEndings(" ").Replace("^{", "^ {").Replace("_{", "_ {");
        return Printable(line.Length <= maxLength ? line : line[..(maxLength - 1)] + "…");
    }

    /// <summary>Escapes text for an element or a quoted attribute, in HTML or SVG.</summary>
    public static string Escape(string text) =>
        Printable(text).Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").Replace("\"", "&quot;");
}
