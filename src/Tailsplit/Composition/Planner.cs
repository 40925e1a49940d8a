using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Methods.Tuning;
using Tailsplit.Methods.Tuning.Advising;
using Tailsplit.Methods.Tuning.Thresholds;

namespace Tailsplit.Composition;

/// <summary>Takes a problem and its settings to a plan.</summary>
internal static class Planner
{
    /// <inheritdoc cref="SettingsCheck.Resolve"/>
    public static MethodSettings Resolve(Problem problem, MethodSettings? overrides = null) =>
        SettingsCheck.Resolve(problem.Spec, problem.Models, overrides);

    /// <inheritdoc cref="MethodCatalog.Choose"/>
    public static string Choose(Problem problem, MethodSettings settings) =>
        MethodCatalog.Choose(problem.Spec, problem.Models.Budget, settings);

    /// <summary>Runs the whole pilot.</summary>
    public static Task<Design> DesignAsync(Problem problem, MethodSettings settings, ITrials trials)
    {
        var pilot = PilotFor(problem, settings, trials);
        return problem.Spec.Source.Probability is null ? DesignAsync(pilot) : new ThresholdPilot(pilot, DesignAsync).DesignAsync();
    }

    /// <inheritdoc cref="Advisor.MethodFor"/>
    public static string AdvisedMethod(Problem problem, MethodSettings settings) =>
        Advisor.MethodFor(problem.Spec, settings, Choose(problem, settings.Name == "crude" ? settings with { Name = null } : settings));

    public static Task<Advice> AdviseAsync(Problem problem, MethodSettings settings, ITrials trials) =>
        Advisor.AdviseAsync(PilotFor(problem, settings, trials), AdvisedMethod(problem, settings));

    public static PilotContext PilotFor(Problem problem, MethodSettings settings, ITrials trials) =>
        new(problem.Spec, settings, problem.Models.Budget, trials);

    private static Task<Design> DesignAsync(PilotContext pilot)
    {
        var name = MethodCatalog.Choose(pilot.Problem, pilot.Budget, pilot.Settings);
        var design = MethodCatalog.All.First(method => method.Name == name).Design;
        return pilot.Budget.DiskBytes is null ? design(pilot) : StoredStatePilot.DesignAsync(pilot, design);
    }
}
