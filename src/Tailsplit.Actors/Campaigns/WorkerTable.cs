using System.Text.Json;
using System.Text.Json.Serialization;

namespace Tailsplit.Actors.Campaigns;

/// <summary>The workers of a campaign's latest run or resume, which <c>status</c> shows.</summary>
/// <param name="MadeProgress">Whether that run or resume has done anything that a later one need not do again.</param>
/// <param name="Workers">In the order in which they first joined.</param>
internal sealed record WorkerTable(bool MadeProgress, IReadOnlyList<WorkerRow> Workers)
{
    /// <summary>Null unless the campaign last ran on a cluster.</summary>
    public static WorkerTable? Read(string folder, bool isRunning)
    {
        WorkerTable? table = null;
        Files.Try(() => table = JsonSerializer.Deserialize(File.ReadAllBytes(new Layout(folder).Workers), WorkerJson.Default.WorkerTable));
        return table?.Workers is null ? null
            : isRunning ? table
            : table with
            {
                Workers =
                [
                    .. table.Workers.Select(row =>
                        row.State is WorkerState.Working or WorkerState.Spare ? row with { State = WorkerState.Left } : row
                    ),
                ],
            };
    }

    public void Write(string folder) =>
        Files.Try(() =>
            NewFile.Write(
                new Layout(folder).Workers,
                JsonSerializer.SerializeToUtf8Bytes(this, WorkerJson.Default.WorkerTable),
                durable: false
            )
        );
}

/// <summary>One worker process, however often it has joined.</summary>
/// <param name="Host">Its machine.</param>
/// <param name="Process">Its process id there.</param>
/// <param name="Threads">The threads that it offered.</param>
internal sealed record WorkerRow(string Host, int Process, int Threads)
{
    /// <summary>Where it last listened.</summary>
    public string Address { get; init; } = "";

    public WorkerState State { get; init; }

    /// <summary>Whole jobs, and stages of shards, that it has finished.</summary>
    public long Tasks { get; init; }

    /// <summary>Its threads' time on those.</summary>
    public double Seconds { get; init; }

    /// <summary>Calls of an external program that it has finished.</summary>
    public long Calls { get; init; }

    /// <summary>Tries at a call, or other work of the model, that failed.</summary>
    public long Failures { get; init; }

    /// <summary>How often it was given up for lost.</summary>
    public int Losses { get; init; }

    /// <summary>By the coordinator's clock.</summary>
    public DateTime LastHeard { get; init; }
}

[JsonConverter(typeof(JsonStringEnumConverter<WorkerState>))]
internal enum WorkerState
{
    [JsonStringEnumMemberName("working")]
    Working,

    /// <summary>Too few cores are left over for another call.</summary>
    [JsonStringEnumMemberName("spare")]
    Spare,

    [JsonStringEnumMemberName("set-aside")]
    SetAside,

    [JsonStringEnumMemberName("lost")]
    Lost,

    [JsonStringEnumMemberName("left")]
    Left,
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, WriteIndented = true, NewLine = "\n")]
[JsonSerializable(typeof(WorkerTable))]
internal sealed partial class WorkerJson : JsonSerializerContext;
