using System.Diagnostics;
using Serilog;
using Tailsplit.Actors.Campaigns;

namespace Tailsplit.Actors;

/// <summary>What the actors of the coordinator's process know about the run.</summary>
internal sealed record Run(
    Problem Problem,
    long Seed,
    RunOptions Options,
    Campaign? Campaign,
    ILogger Log,
    long Started,
    double EarlierSeconds
)
{
    /// <summary>Cancelled when the actors are to drop whatever they are doing.</summary>
    public CancellationToken Over { get; init; }

    public Scheduling Scheduling { get; } = Scheduling.For(Problem.Models.Budget);

    /// <summary>An external program's jobs need no snapshots: each of their calls is kept.</summary>
    public Campaign? SnapshotKeeper => Scheduling.KeepsEveryStep ? null : Campaign;

    public Traffic Traffic { get; } = new();

    /// <summary>The time since this run or resume began.</summary>
    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(Started);

    /// <summary>Wall-clock time, summed over resumes.</summary>
    public double Seconds => EarlierSeconds + Elapsed.TotalSeconds;
}

/// <summary>What this process has sent to other nodes and had from them.</summary>
internal sealed class Traffic
{
    private long messages;
    private long bytes;

    public void Add(int wholeMessages, int byteCount)
    {
        Interlocked.Add(ref messages, wholeMessages);
        Interlocked.Add(ref bytes, byteCount);
    }

    public void Record(ILogger log) =>
        log.Debug(
            "So far {Messages} messages with {Bytes} bytes, and {CpuSeconds} s of CPU time",
            Interlocked.Read(ref messages),
            Interlocked.Read(ref bytes),
            Environment.CpuUsage.TotalTime.TotalSeconds
        );
}
