using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Methods.Splitting.Adaptive;
using Tailsplit.Methods.Splitting.Cloning;
using Tailsplit.Methods.Splitting.Crude;
using Tailsplit.Methods.Splitting.FixedLevels;
using Tailsplit.Methods.Splitting.Recurrent;
using Tailsplit.Methods.Static;
using Tailsplit.Methods.Static.Subset;
using Tailsplit.Methods.Tuning;
using Tailsplit.Specification;

namespace Tailsplit.Composition;

/// <summary>A method as a problem file names it.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Kinds">The questions that it answers.</param>
/// <param name="Keys">The settings that it takes, besides those that all do.</param>
/// <param name="Design">Its pilot.</param>
internal sealed record MethodEntry(string Name, EventKind[] Kinds, string[] Keys, Func<PilotContext, Task<Design>> Design);

/// <summary>Every method, and the one that <c>auto</c> starts from.</summary>
internal static class MethodCatalog
{
    public static IReadOnlyList<MethodEntry> All { get; } =
    [
        new("qms", [EventKind.Static], ["particles", "survival", "times", "pilot", "resampling"], StaticChoice.DesignAsync),
        new("subset", [EventKind.Static], ["particles", "survival", "levels", "resampling", "importance"], SubsetPilot.DesignAsync),
        new("ams", [EventKind.Hit], ["particles", "survival", "resampling", "importance"], AmsPilot.DesignAsync),
        FixedLevels("fixed-effort", ["particles", "resampling"]),
        FixedLevels("fixed-splitting", ["particles", "splits", "resampling"]),
        FixedLevels("fixed-successes", ["successes"]),
        new(
            "rms",
            [EventKind.SteadyState],
            ["particles", "survival", "levels", "splits", "resampling", "importance"],
            RmsPilot.DesignAsync
        ),
        new("cloning", [EventKind.TimeAverage], ["particles", "resampling"], CloningPilot.DesignAsync),
        new("crude", Enum.GetValues<EventKind>(), ["particles"], CrudePilot.DesignAsync),
    ];

    /// <summary>
    /// The method that is asked for, or that <c>auto</c> starts from. Its pilot may still find that a cheaper one will do.
    /// </summary>
    public static string Choose(ProblemSpec problem, Budget budget, MethodSettings settings) =>
        settings.Name is { } name and not "auto"
            ? name
            : problem.Kind switch
            {
                EventKind.Static => ChooseStatic(problem, settings),
                EventKind.Hit => ChooseHit(budget, settings),
                EventKind.SteadyState => "rms",
                _ => "cloning",
            };

    private static string ChooseStatic(ProblemSpec problem, MethodSettings settings) =>
        settings.Times is not null
        || settings.Pilot is not null
        || (problem.NotMonotoneIn() is null && settings.Levels is null && problem.Event.ImportancePlace is null)
            ? "qms"
            : "subset";

    private static string ChooseHit(Budget budget, MethodSettings settings) =>
        settings.Successes is not null ? "fixed-successes"
        : settings.Splits is not null ? "fixed-splitting"
        : settings.Levels is not null || !budget.AffordsRefinement ? "fixed-effort"
        : "ams";

    private static MethodEntry FixedLevels(string name, string[] keys) =>
        new(name, [EventKind.Hit], ["survival", "levels", "importance", .. keys], pilot => FixedLevelPilot.DesignAsync(pilot, name));
}
