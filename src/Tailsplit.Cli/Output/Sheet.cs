namespace Tailsplit.Cli.Output;

/// <summary>Text laid out for 80 columns. Whatever is put on it is shown as text, and never obeyed by the terminal.</summary>
internal sealed class Sheet(bool hasColour)
{
    public const int Width = 80;
    private const int LabelWidth = 17;
    private readonly List<string> lines = [];

    public enum Tone
    {
        // The terminal's own codes.
        Plain = 0,
        Strong = 1,
        Warning = 33,
    }

    /// <summary>An empty line, unless there is one already.</summary>
    public Sheet Gap()
    {
        if (lines is [.., not ""])
        {
            lines.Add("");
        }

        return this;
    }

    public Sheet Paragraph(string? text, Tone tone = Tone.Plain)
    {
        lines.AddRange(Wrap(text ?? "", Width).Select(line => Paint(line, tone)));
        return this;
    }

    /// <summary>A label and its value; nothing if there is no value.</summary>
    public Sheet Row(string label, string? value, int labelWidth = LabelWidth, Tone tone = Tone.Plain)
    {
        lines.AddRange(
            Wrap(value ?? "", Width - labelWidth)
                .Select((line, at) => (at == 0 ? OneLine(label) : "").PadRight(labelWidth) + Paint(line, tone))
        );
        return this;
    }

    /// <summary>Columns under their headings; nothing if there are no rows.</summary>
    public Sheet Table(string[] headings, IEnumerable<string[]> rows)
    {
        string[][] cells = [.. rows.Prepend(headings).Select(row => Array.ConvertAll(row, OneLine))];
        if (cells.Length == 1)
        {
            return this;
        }

        var widths = headings.Select((_, column) => cells.Max(row => row[column].Length)).ToArray();
        widths[0] = Math.Max(LabelWidth - 2, Math.Min(widths[0], Width - widths.Skip(1).Sum(width => width + 2)));
        Gap();
        lines.AddRange(
            cells.Select(
                (row, at) =>
                    Paint(
                        string.Join("  ", row.Select((cell, column) => Shorten(cell, widths[column]).PadRight(widths[column]))).TrimEnd(),
                        at == 0 ? Tone.Strong : Tone.Plain
                    )
            )
        );
        return this;
    }

    /// <summary>A line that is never broken, so that it can be copied.</summary>
    public Sheet Whole(string text)
    {
        lines.Add(OneLine(text));
        return this;
    }

    public override string ToString() => string.Join('\n', lines).TrimEnd();

    public static string Shorten(string text, int length) => text.Length <= length ? text : text[..(length - 3)] + "...";

    private static string OneLine(string text) =>
        Terminal.Harmless(string.Join(' ', text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)));

    private static IEnumerable<string> Wrap(string text, int width)
    {
        var rest = OneLine(text);
        while (rest.Length > width)
        {
            var end =
                rest.LastIndexOf(' ', width) is > 0 and var space ? space
                : char.IsLowSurrogate(rest[width]) ? width - 1
                : width;
            yield return rest[..end];
            rest = rest[end..].TrimStart();
        }

        if (rest.Length > 0)
        {
            yield return rest;
        }
    }

    private string Paint(string text, Tone tone) => hasColour && tone != Tone.Plain ? $"\e[{(int)tone}m{text}\e[0m" : text;
}
