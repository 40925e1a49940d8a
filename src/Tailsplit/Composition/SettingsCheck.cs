using Tailsplit.Engine;
using Tailsplit.Formulas;
using Tailsplit.Methods.Tuning.Learning;
using Tailsplit.Specification;

namespace Tailsplit.Composition;

/// <summary>Refuses settings that the chosen method cannot use, or would ignore.</summary>
internal static class SettingsCheck
{
    /// <summary>A population may be spread over this many machines like the one at hand.</summary>
    private const double MostNodes = 64;

    private static readonly string[] CommonKeys = ["name", "relative_error", "replicates", "seed"];

    /// <summary>The file's settings under the overrides, once it is sure that the method can use them all.</summary>
    /// <exception cref="ProblemException">It cannot.</exception>
    public static MethodSettings Resolve(ProblemSpec problem, IModelFactory models, MethodSettings? overrides)
    {
        var flags = SettingsReader.AsFlags(overrides ?? new MethodSettings());
        var settings = problem.Settings.OverriddenBy(SettingsReader.ReadFlags(flags, problem.Scope));
        ProblemException Error(string key, string cause) =>
            (
                flags.TryGetValue(key, out var text)
                    ? Place.Whole(SettingsReader.FlagOf(key), text)
                    : problem.MethodTable?[key]?.Place ?? problem.Event.Table.Place
            ).Error(cause);

        var name = MethodCatalog.Choose(problem, models.Budget, settings);
        var method = MethodCatalog.All.FirstOrDefault(each => each.Name == name && each.Kinds.Contains(problem.Kind))
            ?? throw Error(
                "name",
                $"{name} cannot answer a {problem.Event.Question.Kind} question. Use "
                    + string.Join(", ", MethodCatalog.All.Where(each => each.Kinds.Contains(problem.Kind)).Select(each => each.Name))
                    + " or auto."
            );
        if (name == "qms" && problem.NotMonotoneIn() is { } variable)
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
            problem.Event.HasCycles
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

        models.Verify();
        var room = Math.Max(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, 1L << 32) * MostNodes;
        return settings.Particles * (double)Particle.BytesWith(problem.Columns.Count) > room
            ? throw Error("particles", "so many particles of this size would exhaust memory.")
            : settings;
    }
}
