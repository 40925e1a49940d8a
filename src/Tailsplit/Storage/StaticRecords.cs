using Tailsplit.Engine.Static;
using Tailsplit.Methods.Static.Importance;
using Tailsplit.Methods.Static.Subset;

namespace Tailsplit.Storage;

internal sealed record ImportanceRecord(ComponentRecord[] Mixture, double LogUnit) : PlanRecord
{
    public static ImportanceRecord Of(ImportancePlan plan) =>
        new(
            [.. plan.Mixture.Select(part => new ComponentRecord(part.Share, part.Mean, part.Scales, part.Axes, part.Stretches))],
            plan.LogUnit
        );

    public ImportancePlan ToPlan() =>
        new([.. Mixture.Select(part => new MixtureComponent(part.Share, part.Mean, part.Scales, part.Axes, part.Stretches))], LogUnit)
        {
            Particles = Particles,
        };
}

internal sealed record ComponentRecord(double Share, double[] Mean, double[] Scales, double[][] Axes, double[] Stretches);

/// <summary>The <see cref="EventStudy"/> of a campaign's replicates, as stored.</summary>
internal sealed record StudyRecord(FailureRegionRecord[] Regions, PerturbationRecord[] Perturbations)
{
    public static StudyRecord Of(EventStudy study) =>
        new(
            [.. study.Regions.Select(FailureRegionRecord.Of)],
            [.. study.Perturbations.Select(each => new PerturbationRecord(each.Parameter, each.Steps, each.Weights))]
        );

    public EventStudy Load() =>
        new()
        {
            Regions = [.. Regions.Select(region => region.Load())],
            Perturbations = [.. Perturbations.Select(each => new Perturbation(each.Parameter, each.Steps, each.Weights))],
        };
}

internal sealed record PerturbationRecord(string Parameter, double[] Steps, double[] Weights);
