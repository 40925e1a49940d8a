using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Formulas;
using Tailsplit.Methods.Splitting.Adaptive;
using Tailsplit.Methods.Splitting.Cloning;
using Tailsplit.Methods.Splitting.Crude;
using Tailsplit.Methods.Splitting.FixedLevels;
using Tailsplit.Methods.Splitting.Recurrent;
using Tailsplit.Methods.Static;
using Tailsplit.Methods.Static.Monotone;
using Tailsplit.Methods.Static.Subset;
using Tailsplit.Methods.Tuning;
using Tailsplit.Methods.Tuning.Learning;
using Tailsplit.Methods.Tuning.Thresholds;
using Tailsplit.Specification;

namespace Tailsplit.Composition;

/// <summary>The methods: which questions and settings each takes, which one <c>auto</c> picks, and where its pilot is.</summary>
internal static class Planner
{
    private static readonly string[] CommonKeys = ["name", "relative_error", "replicates", "seed"];

    private static readonly Entry[] Methods =
    [
        new("qms", [EventKind.Static], ["particles", "survival", "times", "pilot", "resampling"], QmsPilot.DesignAsync),
        new("subset", [EventKind.Static], ["particles", "survival", "levels", "resampling", "importance"], SubsetPilot.DesignAsync),
        new("ams", [EventKind.Hit], ["particles", "survival", "resampling", "importance"], AmsPilot.DesignAsync),
        new("fixed-effort", [EventKind.Hit], ["particles", "survival", "levels", "resampling", "importance"], FixedLevelPilot.DesignAsync),
        new(
            "fixed-splitting",
            [EventKind.Hit],
            ["particles", "survival", "levels", "splits", "resampling", "importance"],
            FixedLevelPilot.DesignAsync
        ),
        new("fixed-successes", [EventKind.Hit], ["survival", "levels", "successes", "importance"], FixedLevelPilot.DesignAsync),
        new(
            "rms",
            [EventKind.SteadyState],
            ["particles", "survival", "levels", "splits", "resampling", "importance"],
            RmsPilot.DesignAsync
        ),
        new("cloning", [EventKind.TimeAverage], ["particles", "resampling"], CloningPilot.DesignAsync),
        new("crude", Enum.GetValues<EventKind>(), ["particles"], CrudePilot.DesignAsync),
    ];

    /// <summary>The file's settings under the overrides, once it is sure that the method can use them all.</summary>
    /// <exception cref="ProblemException">It cannot.</exception>
    public static MethodSettings Resolve(Problem problem, MethodSettings? overrides = null)
    {
        var flags = SettingsReader.AsFlags(overrides ?? new MethodSettings());
        var settings = problem.Settings.OverriddenBy(SettingsReader.ReadFlags(flags, problem.Scope));
        ProblemException Error(string key, string cause) =>
            (
                flags.TryGetValue(key, out var text)
                    ? Place.Whole(SettingsReader.FlagOf(key), text)
                    : problem.MethodTable?[key]?.Place ?? problem.Event.Table.Place
            ).Error(cause);

        var name = Choose(problem, settings);
        var method = Methods.FirstOrDefault(each => each.Name == name && each.Kinds.Contains(problem.Kind))
            ?? throw Error(
                "name",
                $"{name} cannot answer a {problem.Event.Question.Kind} question. Use "
                    + $"{string.Join(", ", Methods.Where(each => each.Kinds.Contains(problem.Kind)).Select(each => each.Name))} or auto."
            );
        if (name == "qms" && NotMonotoneIn(problem) is { } variable)
        {
            throw Error(
                settings.Name == "qms" ? "name"
                    : settings.Times is null ? "pilot"
                    : "times",
                $"qms needs a target that is monotone in every variable, and that is not proved for '{variable}'. Use subset or auto."
            );
        }

        var given = SettingsReader.AsFlags(settings).Keys;
        if (
            given.Except(CommonKeys).Except(method.Keys).FirstOrDefault() is { } ignored
            && !(ignored == "resampling" && name == "fixed-successes" && settings.Resampling == Resampling.Multinomial)
        )
        {
            throw Error(ignored, $"{name} would ignore '{ignored}'. Leave it out, or choose a method that takes it.");
        }

        if (problem.Event.ImportancePlace is { } importance && !method.Keys.Contains("importance") && name != "crude")
        {
            throw importance.Error($"{name} would ignore 'importance'. Leave it out, or choose a method that takes it.");
        }

        ImportancePilot.Check(problem, settings, Error);
        if (given.FirstOrDefault(key => key is "survival" or "pilot") is { } moot && (settings.Levels ?? settings.Times) is not null)
        {
            throw Error(
                moot,
                $"'{moot}' only guides the pilot's own choice, so it would be ignored beside "
                    + $"'{(settings.Levels is null ? "times" : "levels")}'."
            );
        }

        if (settings.Splits is { Count: > 1 } splits && splits.Count != settings.Levels?.Count)
        {
            throw Error(
                "splits",
                $"give one number, or one for each of the 'levels'; there are {splits.Count} splits and "
                    + $"{settings.Levels?.Count ?? 0} levels."
            );
        }

        if (
            problem.Kind == EventKind.SteadyState
            && problem
                .States.SelectMany(state => new[] { state.Drift, state.Noise, state.Next })
                .Concat([problem.Event.Target, problem.Event.Importance?.Value, problem.Event.Recurrence?.Value])
                .Any(term => term?.Uses.HasFlag(Uses.Time) == true)
        )
        {
            throw problem.Event.Error(
                "kind",
                "a process that depends on 't' has no steady state. For a periodic forcing, "
                    + "make its phase a state variable that wraps round."
            );
        }

        problem.Model?.Verify(problem);
        var room = Math.Max(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, 1L << 32) * 64.0;
        return settings.Particles * (64 + (8.0 * problem.Columns.Count)) > room
            ? throw Error("particles", "so many particles of this size would exhaust memory.")
            : settings;
    }

    /// <summary>
    /// The method that is asked for, or that <c>auto</c> starts from. Its pilot may still find that a cheaper one will do.
    /// </summary>
    public static string Choose(Problem problem, MethodSettings settings) =>
        settings.Name is { } name and not "auto"
            ? name
            : problem.Kind switch
            {
                EventKind.Static => (settings.Times ?? (object?)settings.Pilot) is not null
                || (NotMonotoneIn(problem) is null && settings.Levels is null && problem.Event.ImportancePlace is null)
                    ? "qms"
                    : "subset",
                EventKind.Hit => settings.Successes is not null ? "fixed-successes"
                : settings.Splits is not null ? "fixed-splitting"
                : settings.Levels is not null || problem.IsCostly ? "fixed-effort"
                : "ams",
                EventKind.SteadyState => "rms",
                _ => "cloning",
            };

    /// <summary>The first variable in which the target may not be monotone.</summary>
    public static string? NotMonotoneIn(Problem problem) =>
        Array.IndexOf(problem.Trends, Trend.Either) is >= 0 and var source ? problem.Columns[source] : null;

    /// <summary>Runs the whole pilot.</summary>
    public static Task<Design> DesignAsync(Problem problem, MethodSettings settings, ITrials trials)
    {
        if (problem.Source.Probability is not null)
        {
            return new ThresholdPilot(problem, settings, trials).DesignAsync();
        }

        var name = Choose(problem, settings);
        if (name == "qms" && StaticChoice.IsOpen(problem, settings))
        {
            return StaticChoice.DesignAsync(problem, settings, trials);
        }

        var design = Methods.First(method => method.Name == name).Design;
        return problem.IsCostly
            ? CostlyPilot.DesignAsync(problem, settings, trials, design)
            : design(new PilotContext(problem, settings, trials));
    }

    private sealed record Entry(string Name, EventKind[] Kinds, string[] Keys, Func<PilotContext, Task<Design>> Design);
}
