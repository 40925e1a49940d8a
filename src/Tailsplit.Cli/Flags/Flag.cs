using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using Tailsplit.Formulas;

namespace Tailsplit.Cli.Flags;

/// <summary>Flags that several commands take, and readers for their values.</summary>
internal static partial class Flag
{
    private const double Day = 86_400;
    private const double LongestDays = 3_650;

    public static Option<bool> Json() => new("--json") { Description = "Print the result as JSON.", Arity = ArgumentArity.Zero };

    public static Option<string> Threads() =>
        new("--threads") { HelpName = "T", Description = "Compute threads in this process. Default: one for each core." };

    public static Argument<string> Campaign() => new("DIR") { Description = "The campaign's folder." };

    public static int? Whole(ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag) is not { } text ? null
        : int.TryParse(text, CultureInfo.InvariantCulture, out var value) ? value
        : throw Place.Whole(flag.Name, text).Error("a whole number must stand here.");

    public static TimeSpan? Duration(ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag) is { } text ? Duration(flag.Name, text) : null;

    /// <summary>Reads 11h30m, 90s or Slurm's 1-12:00:00. A bare number or 1:30 could mean either of two things, and is refused.</summary>
    public static TimeSpan Duration(string flag, string text)
    {
        var (units, clock) = (WithUnits().Match(text.Trim()), Clock().Match(text.Trim()));
        var seconds =
            units.Success
                ? units
                    .Groups["count"]
                    .Captures.Zip(units.Groups["unit"].Captures, (count, unit) => Number(count) * SecondsIn(unit.Value))
                    .Sum()
            : clock.Success
                ? (Number(clock.Groups[1]) * Day)
                    + (Number(clock.Groups[2]) * 3600)
                    + (Number(clock.Groups[3]) * 60)
                    + Number(clock.Groups[4])
            : throw Place.Whole(flag, text).Error("give a length of time with its unit, such as 90s, 45m, 11h30m or 2d.");
        return seconds is >= 0.001 and <= LongestDays * Day
            ? TimeSpan.FromSeconds(seconds)
            : throw Place.Whole(flag, text).Error("the time must be from 1ms to 3650d.");
    }

    private static double Number(Capture digits) => digits.Length == 0 ? 0 : double.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    private static double SecondsIn(string unit) =>
        unit.ToLowerInvariant() switch
        {
            "ms" => 0.001,
            "s" => 1,
            "m" or "min" => 60,
            "h" => 3600,
            _ => Day,
        };

    [GeneratedRegex(
        @"^(?:(?<count>[0-9]+(?:\.[0-9]+)?) ?(?<unit>ms|min|s|m|h|d) ?)+$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex WithUnits();

    [GeneratedRegex("^(?:([0-9]+)-)?([0-9]+):([0-5][0-9]):([0-5][0-9])$")]
    private static partial Regex Clock();
}
