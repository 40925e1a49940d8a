using System.Text.RegularExpressions;

namespace Tailsplit.Models.Program;

/// <summary>One cell of a header, and how far it means an output's name.</summary>
internal sealed partial class ColumnTitle(string text)
{
    /// <summary>Fewer letters than this begin too many words to be an abbreviation of one.</summary>
    private const int ShortestStem = 3;

    private static readonly string[] Counters = ["", "index", "idx", "i", "n", "no", "nr", "id", "row", "step", "timestep", "unnamed0"];
    private static readonly string[] Clocks = ["time", "t", "modeltime"];
    private static readonly string[] Calendars = ["date", "datetime", "timestamp", "year", "month", "day", "hour", "minute", "second"];

    private readonly string[] words = Words(text);
    private readonly string bare = string.Concat(Words(Units().Replace(text, "")));

    public string Text => text;

    public bool IsModelTime => Clocks.Contains(bare);

    /// <summary>Whether it is a time in units of its own, which may not be the model's.</summary>
    public bool IsCalendar => Calendars.Contains(bare.TrimEnd('s')) || (words is ["time", _, ..] && !IsModelTime);

    /// <summary>Whether the column says which row it is, and not what the model did.</summary>
    public bool IsStamp => IsModelTime || IsCalendar || Counters.Contains(bare);

    public static string[] Words(string text) => [.. Word().Matches(text).Select(word => word.Value.ToLowerInvariant())];

    /// <summary>Above 0 if the title is the name but for case, punctuation and units; the closer, the higher.</summary>
    public int Likeness(string name) =>
        text == name ? 4
        : Units().Replace(text, "").Trim() == name ? 3
        : string.Concat(Words(name)) is var plain && string.Concat(words) == plain ? 2
        : bare == plain ? 1
        : 0;

    /// <summary>Whether it may mean the name, as "Mean pressure", "pressure_hPa", "pres" and "p" may.</summary>
    public bool Resembles(string name)
    {
        static bool Abbreviates(string stem, string word) => stem.Length >= ShortestStem && word.StartsWith(stem, StringComparison.Ordinal);
        var parts = Words(name);
        return Likeness(name) > 0
            || (bare.Length > 0 && string.Concat(parts).StartsWith(bare, StringComparison.Ordinal))
            || parts.All(part => words.Any(word => word == part || Abbreviates(word, part) || Abbreviates(part, word)));
    }

    [GeneratedRegex(@"[\p{L}\p{N}]+")]
    private static partial Regex Word();

    [GeneratedRegex(@"(?<=\S)\s*(?:\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\})|^[0-9]+\s*[:=.)]")]
    private static partial Regex Units();
}
