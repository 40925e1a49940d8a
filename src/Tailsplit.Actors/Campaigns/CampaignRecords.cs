using System.Text.Json.Serialization;
using Tailsplit.Actors.Workers;
using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Models.Program;
using Tailsplit.Storage;

namespace Tailsplit.Actors.Campaigns;

/// <summary>Everything that a campaign's files hold. A record with a field too many or too few is refused.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    RespectRequiredConstructorParameters = true,
    Converters = [typeof(RawDoubles)]
)]
[JsonSerializable(typeof(ManifestRecord))]
[JsonSerializable(typeof(DesignRecord))]
[JsonSerializable(typeof(JobRecord))]
[JsonSerializable(typeof(SnapshotRecord))]
internal sealed partial class CampaignJson : JsonSerializerContext;

/// <summary>The stored form of each thing that a campaign keeps.</summary>
internal static class Stored
{
    public static StoredForm<Manifest> Manifest { get; } =
        StoredForm.Of<Manifest, ManifestRecord>(() => CampaignJson.Default.ManifestRecord, ManifestRecord.Of, record => record.Load());

    public static StoredForm<Design> Design { get; } =
        StoredForm.Of<Design, DesignRecord>(() => CampaignJson.Default.DesignRecord, DesignRecord.Of, record => record.Load());

    public static StoredForm<JobResult> Job { get; } =
        StoredForm.Of<JobResult, JobRecord>(
            () => CampaignJson.Default.JobRecord,
            result => new JobRecord(JobNameRecord.Of(result.Job), OutcomeRecord.Of(result.Outcome!)),
            record => new JobResult(record.Job.Load(), record.Outcome.Load())
        );

    public static StoredForm<Snapshot> Snapshot { get; } =
        StoredForm.Of<Snapshot, SnapshotRecord>(() => CampaignJson.Default.SnapshotRecord, SnapshotRecord.Of, record => record.Load());
}

/// <param name="Job">Which job it was.</param>
/// <param name="Outcome">What it found.</param>
/// <param name="Fault">Always null, since a job that failed is not stored.</param>
internal sealed record JobRecord(JobNameRecord Job, OutcomeRecord Outcome, string? Fault = null);

internal sealed record JobNameRecord(int Round, int Index)
{
    public static JobNameRecord Of(JobName job) => new(job.Round, job.Index);

    public JobName Load() => new(Round, Index);
}

internal sealed record SavedJobRecord(JobNameRecord Job, string File, string? Earlier);

internal sealed record ShardNameRecord(int Attempt, int Generation, int Index);

internal sealed record SnapshotRecord(ReportRecord[][] Journal, ReportRecord?[] Unfinished, ShardNameRecord[] Shards)
{
    public static SnapshotRecord Of(Snapshot snapshot) =>
        new(
            [.. snapshot.Journal.Select(reports => Array.ConvertAll(reports, ReportRecord.Of))],
            [.. snapshot.Unfinished.Select(report => report is null ? null : ReportRecord.Of(report))],
            [.. snapshot.Shards.Select(shard => new ShardNameRecord(shard.Attempt, shard.Generation, shard.Index))]
        );

    public Snapshot Load() =>
        new(
            [.. Journal.Select(reports => Array.ConvertAll(reports, report => report.Load()))],
            [.. Unfinished.Select(report => report?.Load())],
            [.. Shards.Select(shard => new ShardName(shard.Attempt, shard.Generation, shard.Index))]
        );
}

internal sealed record FingerprintRecord(IReadOnlyDictionary<string, string> Digests, string[] Empty, string[] Changed);

internal sealed record ManifestRecord(
    SourceRecord Problem,
    SettingsRecord PilotSettings,
    SettingsRecord Settings,
    string? Command,
    int EngineVersion,
    RunStatus Status,
    string? Message,
    double Seconds,
    TimeSpan? CheckpointEvery,
    string? Design,
    int DesignEngineVersion,
    string[] Trials,
    string[] Replicates,
    SavedJobRecord[] Snapshots,
    FingerprintRecord? Program = null
)
{
    public static ManifestRecord Of(Manifest manifest) =>
        new(
            SourceRecord.Of(manifest.Problem),
            SettingsRecord.Of(manifest.PilotSettings),
            SettingsRecord.Of(manifest.Settings),
            manifest.Command,
            manifest.EngineVersion,
            manifest.Status,
            manifest.Message,
            manifest.Seconds,
            manifest.CheckpointEvery,
            manifest.Design,
            manifest.DesignEngineVersion,
            manifest.Trials,
            manifest.Replicates,
            [.. manifest.Snapshots.Select(saved => new SavedJobRecord(JobNameRecord.Of(saved.Job), saved.File, saved.Earlier))],
            manifest.Program is { } program ? new FingerprintRecord(program.Digests, program.Empty, program.Changed) : null
        );

    public Manifest Load() =>
        new(Problem.Load(), PilotSettings.Load(), Settings.Load(), Command)
        {
            EngineVersion = EngineVersion,
            Status = Status,
            Message = Message,
            Seconds = Seconds,
            CheckpointEvery = CheckpointEvery,
            Design = Design,
            DesignEngineVersion = DesignEngineVersion,
            Trials = Trials,
            Replicates = Replicates,
            Program = Program is null ? null : new ProgramFingerprint(Program.Digests, Program.Empty, Program.Changed),
            Snapshots = [.. Snapshots.Select(saved => new SavedJob(saved.Job.Load(), saved.File, saved.Earlier))],
        };
}
