using System.Text.RegularExpressions;

namespace Tailsplit.Models.Program;

/// <summary>A line of a table of outputs that is not empty.</summary>
/// <param name="File">The file's name, for messages.</param>
/// <param name="Number">Counted from 1.</param>
/// <param name="Text">What stands before any comment.</param>
/// <param name="Comment">What stands after the #.</param>
internal readonly partial record struct OutputsLine(string File, int Number, string Text, string Comment)
{
    public bool IsComment => Text.Length == 0;

    public static List<OutputsLine> Of(string text, string file)
    {
        var (lines, number) = (new List<OutputsLine>(), 0);
        foreach (var whole in text.AsSpan().TrimStart('\uFEFF').TrimEnd('\u001A').EnumerateLines())
        {
            number++;
            var line = whole.ToString();
            var end = line.Contains('#') && CommentMark().Match(line) is { Success: true } mark ? mark.Index : line.Length;
            var hasText = line.AsSpan(0, end).Trim().ContainsAnyExcept(",;\" \t");
            if (hasText || end < line.Length)
            {
                lines.Add(new OutputsLine(file, number, hasText ? line[..end].TrimEnd().TrimStart(' ') : "", line[end..].Trim()));
            }
        }

        return lines;
    }

    public static string Short(string text, int length = 40) => text.Length > length ? text[..length] + "..." : text;

    public InvalidDataException Fault(string cause) => new($"line {Number} of {File} {cause}");

    /// <summary>A spreadsheet's #N/A and Windows' 1.#INF are failed numbers, and no comments.</summary>
    [GeneratedRegex(@"#(?!N/A|DIV/0!|VALUE!|NUM!|REF!|NAME\?|(?<=1\.#)[A-Z])")]
    private static partial Regex CommentMark();
}
