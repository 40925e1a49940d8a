using Tailsplit.Engine;

namespace Tailsplit;

/// <summary>How and where to run a problem. Only <see cref="Method"/> can change a digit of the result.</summary>
public sealed record RunOptions
{
    internal const int MostThreads = 1024;

    /// <summary>Settings that replace the problem file's. A resume takes only a precision, a replicate count or a budget.</summary>
    public MethodSettings Method { get; init; } = new();

    /// <summary>Compute threads in this process; one for each core if null. It may be 0 on a cluster.</summary>
    public int? Threads { get; init; }

    /// <summary>The campaign's folder. If null, nothing is kept and the run cannot be resumed.</summary>
    public string? Folder { get; init; }

    /// <summary>When to stop, with a checkpoint and the estimate so far.</summary>
    public TimeSpan? MaxTime { get; init; }

    /// <summary>The time between checkpoints. If null, a minute, or as much longer as keeps their cost at 2%.</summary>
    public TimeSpan? CheckpointEvery { get; init; }

    /// <summary>A folder made by <c>tailsplit cluster init</c>. If null, no port is opened.</summary>
    public string? Cluster { get; init; }

    /// <summary>How many remote workers to wait for before starting.</summary>
    public int Workers { get; init; }

    /// <summary>On a cluster, how long the run may be without workers before it fails. If null, it waits.</summary>
    public TimeSpan? MaxWait { get; init; }

    /// <summary>The command that repeats the run, for its report.</summary>
    public string? Command { get; init; }

    /// <summary>Told, a line at a time and on any thread, of workers that come and go and of damaged checkpoints.</summary>
    internal Action<string>? Notify { get; init; }

    /// <summary>
    /// Says, in place of the clock, which jobs to drive stage by stage. With it a quick problem can test what a long one meets.
    /// </summary>
    internal Func<JobName, bool>? Spreads { get; init; }

    internal int LocalThreads => Threads ?? Environment.ProcessorCount;

    internal void Validate()
    {
        var fault = this switch
        {
            { Threads: < 0 or > MostThreads } => $"threads must be between 0 and {MostThreads}.",
            { Threads: 0, Cluster: null } => "with 0 threads and no cluster, nothing would compute. Give at least 1 thread.",
            { Workers: < 0 } => "workers cannot be negative.",
            { Workers: > 0, Cluster: null } =>
                "workers are remote processes, so they need a cluster. For this machine's cores, set threads.",
            { MaxTime.Ticks: <= 0 } => "max-time must be longer than 0.",
            { MaxWait.Ticks: <= 0 } => "max-wait must be longer than 0.",
            { MaxWait: not null, Cluster: null } => "max-wait is a wait for workers, so it needs a cluster.",
            { CheckpointEvery.Ticks: <= 0 } => "checkpoint-every must be longer than 0.",
            _ when Folder is not null && string.IsNullOrWhiteSpace(Folder) => "the campaign's folder has an empty name.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new ProblemException(fault);
        }
    }
}
