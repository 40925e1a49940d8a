using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification;

/// <summary>Reads <c>[method]</c>, or the flags that stand for its keys.</summary>
internal static class SettingsReader
{
    public const int MostParticles = 200_000_000;
    public const int MostReplicates = 10_000_000;
    public const int MostSuccesses = 1_000_000;
    public const int MostLevels = 10_000;

    public static IReadOnlyList<string> Methods { get; } =
    [
        "auto",
        "qms",
        "subset",
        "importance",
        "ams",
        "fixed-effort",
        "fixed-splitting",
        "fixed-successes",
        "rms",
        "cloning",
        "ensemble",
        "crude",
    ];

    public static IReadOnlyList<string> Keys { get; } =
    [
        "name",
        "relative_error",
        "replicates",
        "budget",
        "particles",
        "survival",
        "levels",
        "times",
        "splits",
        "successes",
        "pilot",
        "resampling",
        "seed",
    ];

    public static string FlagOf(string key) => key == "name" ? "--method" : "--" + key.Replace('_', '-');

    /// <summary>Reads flags' values, by key. They may be formulas, and a list may leave out its brackets.</summary>
    public static MethodSettings ReadFlags(IEnumerable<KeyValuePair<string, string>> flags, Scope scope)
    {
        var table = new Table(Place.Whole("the command line", ""));
        foreach (var (key, text) in flags)
        {
            var isList = key is "levels" or "times" or "splits" && text.Contains(',') && !text.TrimStart().StartsWith('[');
            var entry = TextEntry.From(FlagOf(key), isList ? $"[{text}]" : text);
            table.Members[key] = new TomlMember(key, entry.Place, entry);
        }

        return Read(table, scope);
    }

    public static MethodSettings Read(Table table, Scope scope)
    {
        table.Allow("[method]", [.. Keys]);
        if (table["relative_error"] is not null && table["replicates"] is { } count)
        {
            throw count.Place.Error("give either a relative error or a count of replicates, not both.");
        }

        return new MethodSettings
        {
            Name = table["name"]?.AsWord("method", [.. Methods]),
            RelativeError = table["relative_error"]
                ?.Number(scope, "relative_error", value => value is >= 1e-5 and < 1, "from 0.00001 to below 1 (0.02 means 2%)"),
            Replicates = table["replicates"]?.Whole(scope, "replicates", 1, MostReplicates),
            Budget = (long?)
                table["budget"]
                    ?.Number(
                        scope,
                        "budget",
                        value => double.IsInteger(value) && value is >= 1 and < 1L << 53,
                        "a whole number from 1 to below 2^53"
                    ),
            Particles = table["particles"]?.Whole(scope, "particles", 2, MostParticles),
            Survival = table["survival"]?.Number(scope, "survival", value => value is > 0 and < 1, "between 0 and 1"),
            Levels = Rising(table["levels"], scope, "levels", double.IsFinite, "finite"),
            Times = Rising(table["times"], scope, "times", value => value is > 0 and <= 1, "above 0 and at most 1"),
            Splits = List(table["splits"], scope, "splits", value => value is >= 1 and <= MostParticles, "from 1 to 200,000,000"),
            Successes = table["successes"]?.Whole(scope, "successes", 2, MostSuccesses),
            Pilot = table["pilot"] is { } pilot
                ? Enum.Parse<PilotCurve>(pilot.AsWord("pilot", ["survival", "gpd", "linear"]), ignoreCase: true)
                : null,
            Resampling = table["resampling"] is { } word
                ? Enum.Parse<Resampling>(word.AsWord("resampling", ["balanced", "multinomial"]), ignoreCase: true)
                : null,
            Seed = (long?)
                table["seed"]
                    ?.Number(
                        scope,
                        "seed",
                        value => double.IsInteger(value) && value is >= 0 and < 1L << 53,
                        "a whole number from 0 to below 2^53"
                    ),
        };
    }

    /// <summary>Settings as the text of flags, by key, so that those made in code meet the same checks.</summary>
    public static Dictionary<string, string> AsFlags(MethodSettings settings)
    {
        object?[] values =
        [
            settings.Name,
            settings.RelativeError,
            settings.Replicates,
            settings.Budget,
            settings.Particles,
            settings.Survival,
            settings.Levels,
            settings.Times,
            settings.Splits,
            settings.Successes,
            settings.Pilot,
            settings.Resampling,
            settings.Seed,
        ];
        return Keys.Zip(values).Where(pair => pair.Second is not null).ToDictionary(pair => pair.First, pair => Text(pair.Second));

        static string Text(object? value) =>
            value is IEnumerable<double> list
                ? $"[{string.Join(", ", list.Select(item => Text(item)))}]"
                : FormattableString.Invariant($"{value}").ToLowerInvariant();
    }

    private static double[]? List(Entry? entry, Scope scope, string what, Func<double, bool> holds, string rule)
    {
        var term = entry?.Constant(scope, what);
        return term is null ? null
            : term.Columns > 0 || term.Length > MostLevels ? throw entry!.Place.Error($"{what} must be a list of at most 10,000 numbers.")
            : term.Values!.Where(value => !holds(value)).ToArray() is [var wrong, ..]
                ? throw entry!.Place.Error($"{what} must be {rule}, not {Place.Number(wrong)}.")
            : term.Values;
    }

    private static double[]? Rising(Entry? entry, Scope scope, string what, Func<double, bool> holds, string rule)
    {
        var values = List(entry, scope, what, holds, rule);
        return values?.Zip(values.Skip(1)).Where(pair => pair.Second <= pair.First).ToArray() is [var (before, after), ..]
            ? throw entry!.Place.Error($"{what} must rise, but {Place.Number(after)} follows {Place.Number(before)}.")
            : values;
    }
}
