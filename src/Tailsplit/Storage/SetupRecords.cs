using Tailsplit.Specification;

namespace Tailsplit.Storage;

/// <summary>A <see cref="ProblemSource"/> as stored.</summary>
internal sealed record SourceRecord(
    string Text,
    string FileName,
    string Directory,
    IReadOnlyDictionary<string, string>? Parameters,
    string? Importance,
    double? Threshold,
    double? Probability,
    ModelTypeRecord? Model,
    Guid? PluginBuild,
    IReadOnlyDictionary<string, string[]>? StartMatches = null,
    IReadOnlyDictionary<string, string>? Attachments = null
)
{
    public static SourceRecord Of(ProblemSource source) =>
        new(
            source.Text,
            source.FileName,
            source.Directory,
            source.Parameters,
            source.Importance,
            source.Threshold,
            source.Probability,
            source.Model is { } model ? new(model.Assembly, model.Build, model.Name) : null,
            source.PluginBuild,
            source.StartMatches,
            source.Attachments
        );

    public ProblemSource Load() =>
        new(Text, FileName, Directory)
        {
            Parameters = Parameters,
            Importance = Importance,
            Threshold = Threshold,
            Probability = Probability,
            Model = Model is null ? null : new(Model.Assembly, Model.Build, Model.Name),
            PluginBuild = PluginBuild,
            StartMatches = StartMatches,
            Attachments = Attachments,
        };
}

internal sealed record ModelTypeRecord(string Assembly, Guid Build, string Name);

/// <summary><see cref="MethodSettings"/> as stored.</summary>
internal sealed record SettingsRecord(
    string? Name,
    double? RelativeError,
    int? Replicates,
    int? Particles,
    double? Survival,
    IReadOnlyList<double>? Levels,
    IReadOnlyList<double>? Times,
    IReadOnlyList<double>? Splits,
    int? Successes,
    int? Pilot,
    int? Resampling,
    long? Seed,
    long? Budget = null
)
{
    public static SettingsRecord Of(MethodSettings settings) =>
        new(
            settings.Name,
            settings.RelativeError,
            settings.Replicates,
            settings.Particles,
            settings.Survival,
            settings.Levels,
            settings.Times,
            settings.Splits,
            settings.Successes,
            settings.Pilot is { } pilot ? Codes.PilotCurves.CodeOf(pilot) : null,
            settings.Resampling is { } resampling ? Codes.Resamplings.CodeOf(resampling) : null,
            settings.Seed,
            settings.Budget
        );

    public MethodSettings Load() =>
        new()
        {
            Name = Name,
            RelativeError = RelativeError,
            Replicates = Replicates,
            Particles = Particles,
            Survival = Survival,
            Levels = Levels,
            Times = Times,
            Splits = Splits,
            Successes = Successes,
            Pilot = Pilot is { } pilot ? Codes.PilotCurves.Decode(pilot) : null,
            Resampling = Resampling is { } resampling ? Codes.Resamplings.Decode(resampling) : null,
            Seed = Seed,
            Budget = Budget,
        };
}
