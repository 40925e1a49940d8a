using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Tailsplit.Actors.Workers;
using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Models.Program;
using Tailsplit.Specification;

namespace Tailsplit.Actors.Campaigns;

/// <summary>One generation of a campaign: what is being run, and which data files hold the work. Writing it commits them.</summary>
/// <param name="Problem">The problem as it was run.</param>
/// <param name="PilotSettings">The settings that the campaign began with.</param>
/// <param name="Settings">Those with the latest stopping rule.</param>
/// <param name="Command">The commands that repeat the campaign, one to a line.</param>
internal sealed record Manifest(ProblemSource Problem, MethodSettings PilotSettings, MethodSettings Settings, string? Command)
{
    /// <summary>Raise this when an older Tailsplit would misread a campaign.</summary>
    public const int Format = 2;

    /// <summary>The engine whose trials and snapshots these are.</summary>
    public int EngineVersion { get; init; } = Versions.Engine;

    public RunStatus Status { get; init; } = RunStatus.Running;

    public string? Message { get; init; }

    public double Seconds { get; init; }

    /// <summary>The user's time between checkpoints, which holds for later resumes too.</summary>
    public TimeSpan? CheckpointEvery { get; init; }

    public string? Design { get; init; }

    /// <summary>The engine whose pilot made the design, and could make it again.</summary>
    public int DesignEngineVersion { get; init; }

    public string[] Trials { get; init; } = [];

    public string[] Replicates { get; init; } = [];

    public SavedJob[] Snapshots { get; init; } = [];

    /// <summary>Null unless the model is an external program.</summary>
    public ProgramFingerprint? Program { get; init; }

    /// <exception cref="ProblemException">The format is newer than this version knows.</exception>
    public static Manifest Read(string path)
    {
        using var document = JsonDocument.Parse(File.ReadAllBytes(path));
        JsonElement Part(string name, JsonValueKind kind) =>
            document.RootElement.ValueKind == JsonValueKind.Object
            && document.RootElement.TryGetProperty(name, out var part)
            && part.ValueKind == kind
                ? part
                : throw new InvalidDataException($"It has no {name}.");
        if (Part("format", JsonValueKind.Number).TryGetInt32(out var format) && format > Format)
        {
            throw new ProblemException(
                $"{path}: the campaign has format {format}, but Tailsplit {Versions.Release} reads only up to format {Format}. "
                    + "Use a newer Tailsplit."
            );
        }

        var content = JsonMarshal.GetRawUtf8Value(Part("manifest", JsonValueKind.Object));
        return Part("checksum", JsonValueKind.String).ValueEquals(Checksum(content))
            ? Stored.Manifest.FromBytes(content, path)
            : throw new InvalidDataException("The checksum is wrong.");
    }

    public void Write(string path)
    {
        var content = Stored.Manifest.ToBytes(this);
        NewFile.Write(
            path,
            [
                .. Encoding.UTF8.GetBytes($"{{\n  \"format\": {Format},\n  \"checksum\": \"{Checksum(content)}\",\n  \"manifest\": "),
                .. content,
                .. "\n}\n"u8,
            ]
        );
    }

    public IEnumerable<string> DataFiles() =>
        Trials.Concat(Replicates).Concat(Snapshots.SelectMany(saved => saved.Files())).Concat(Design is null ? [] : [Design]);

    public Manifest ResumedWith(MethodSettings settings, RunOptions options) =>
        this with
        {
            Settings = settings,
            CheckpointEvery = options.CheckpointEvery ?? CheckpointEvery,
            Command =
                options.Command is not { } command
                || (settings.RelativeError, settings.Replicates, settings.Budget)
                    == (Settings.RelativeError, Settings.Replicates, Settings.Budget)
                    ? Command
                    : $"{Command}\n{command}".TrimStart(),
            EngineVersion = Versions.Engine,
            Status = RunStatus.Running,
            Message = null,
        };

    private static string Checksum(ReadOnlySpan<byte> content) => Convert.ToHexStringLower(XxHash3.Hash(content));
}

/// <summary>A job in progress, the file of its snapshot, and the snapshot before that to fall back on.</summary>
internal sealed record SavedJob(JobName Job, string File, string? Earlier = null)
{
    public IEnumerable<string> Files() => Earlier is null ? [File] : [File, Earlier];
}

/// <summary>The first record of a snapshot's file. The shards follow, one to a record.</summary>
/// <param name="Journal">The reports of every finished call.</param>
/// <param name="Unfinished">The reports that the next call has had.</param>
/// <param name="Shards">The live shards, which include parents if the stage is partly done.</param>
internal sealed record Snapshot(IReadOnlyList<ShardReport[]> Journal, ShardReport?[] Unfinished, ShardName[] Shards);

/// <summary>What a commit adds to the generation before.</summary>
/// <param name="Design">Null during the pilot.</param>
/// <param name="Finished">The jobs that have finished since.</param>
/// <param name="Snapshots">All jobs in progress.</param>
/// <param name="NewFiles">The snapshots written since, whether they are still wanted or not.</param>
/// <param name="Seconds">The campaign's time so far.</param>
internal sealed record Checkpoint(
    Design? Design,
    IReadOnlyList<JobResult> Finished,
    SavedJob[] Snapshots,
    IReadOnlyList<string> NewFiles,
    double Seconds
);
