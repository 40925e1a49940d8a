using System.Globalization;
using System.Text.RegularExpressions;
using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification;

/// <summary>Reads a <c>[model]</c> that has a <c>command</c>. Its files are checked later, when it is to run.</summary>
internal static partial class ProgramReader
{
    private const int UsualRetries = 2;
    private const int MostCores = 1_000_000;
    private static readonly string[] Placeholders = ["seed", "time", "dt", "branched", "problem_dir"];

    public static ProgramSpec Read(Table table, ProblemSource source, Scope scope)
    {
        table.Allow(
            "a [model] with a command",
            "command",
            "start",
            "outputs",
            "keep",
            "history",
            "timeout",
            "retries",
            "cores",
            "batch",
            "templates"
        );
        var command =
            table["command"] as ListEntry
            ?? throw table["command"]!.Place.Error(
                "the command must be a list of arguments, never a shell line: write [\"./model.sh\", \"{seed}\"]."
            );
        return new ProgramSpec(
            source.Directory,
            [.. Items(command, "command").Select(Argument)],
            [.. Items(table.Require("outputs", "[model]"), "outputs").Select(name => name.AsText("an output's name").Trim())]
        )
        {
            Starts = [.. Items(table["start"], "start").SelectMany(start => StartFolders.Read(start, source))],
            Keep = [.. Items(table["keep"], "keep").Select(entry => Pattern(entry, "keep"))],
            History = [.. Items(table["history"], "history").Select(entry => Pattern(entry, "history"))],
            Timeout = table["timeout"] is { } timeout ? Duration(timeout, scope) : null,
            Retries = table["retries"]?.Whole(scope, "retries", 0, 1_000) ?? UsualRetries,
            Cores = table["cores"]?.Whole(scope, "cores", 1, MostCores),
        };
    }

    private static IReadOnlyList<Entry> Items(Entry? entry, string what) =>
        entry switch
        {
            null => [],
            ListEntry list => list.Items.Count > 0 ? list.Items : throw entry.Place.Error($"'{what}' cannot be an empty list."),
            _ => [entry],
        };

    private static (string, Place) Argument(Entry entry)
    {
        var text = entry is NumberEntry ? entry.Place.Excerpt : entry.AsText("an argument");
        foreach (var word in Braced().Matches(text).Select(match => match.Groups[1].Value).Except(Placeholders))
        {
            // Braces that are nothing like a placeholder belong to the program, as in awk's {print}.
            if (Place.Suggest(word, Placeholders) is { Length: > 0 } hint && text == $"{{{word}}}")
            {
                throw entry.Place.Error($"unknown placeholder '{{{word}}}'.{hint}");
            }
        }

        return text.Contains('\0') ? throw entry.Place.Error("an argument cannot hold a null character.") : (text, entry.Place);
    }

    private static string Pattern(Entry entry, string key)
    {
        var pattern = entry.AsText($"a pattern of '{key}'").Trim().TrimEnd('/');
        pattern = pattern.StartsWith("./", StringComparison.Ordinal) ? pattern[2..] : pattern;
        return
            pattern.Length == 0 || Path.IsPathRooted(pattern) || pattern.Split('/').Contains("..") || pattern.AsSpan().ContainsAny("[]{}")
            ? throw entry.Place.Error(
                $"a pattern of '{key}' names files within a call's folder, with * and ? as its only wildcards, such as \"restart*\"."
            )
            : pattern;
    }

    private static TimeSpan Duration(Entry entry, Scope scope)
    {
        var seconds =
            entry is TextEntry text && DurationText().Match(text.Text) is { Success: true } match
                ? match
                    .Groups["count"]
                    .Captures.Zip(match.Groups["unit"].Captures, (count, unit) =>
                        double.Parse(count.Value, CultureInfo.InvariantCulture) * SecondsIn(unit.Value)
                    )
                    .Sum()
            : entry is TextEntry { Text: [>= '0' and <= '9', ..] written }
            && !written.Any("+-*/".Contains)
            && written.Any(letter => letter is not ('e' or '.') && !char.IsAsciiDigit(letter))
                ? double.NaN
            : entry.Number(scope, "timeout", _ => true, "finite");
        return seconds is > 0 and <= 20 * 86_400
            ? TimeSpan.FromSeconds(seconds)
            : throw entry.Place.Error("the timeout must be a time above 0 and at most 20 days, such as \"90s\", \"10m\" or \"1h30m\".");
    }

    private static double SecondsIn(string unit) =>
        unit.ToLowerInvariant() switch
        {
            "ms" => 0.001,
            "s" => 1,
            "m" or "min" => 60,
            "h" => 3_600,
            _ => 86_400,
        };

    [GeneratedRegex(@"\{(\w+)\}")]
    private static partial Regex Braced();

    [GeneratedRegex(
        @"^\s*(?:(?<count>[0-9]{1,12}(?:\.[0-9]{1,12})?)\s*(?<unit>ms|min|[smhd])\s*){1,5}$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex DurationText();
}
