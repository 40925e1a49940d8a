using System.Diagnostics;
using Serilog;
using Tailsplit.Actors.Campaigns;

namespace Tailsplit.Actors;

/// <summary>What the actors of the coordinator's process know about the run.</summary>
internal sealed record Run(Problem Problem, long Seed, RunOptions Options, Campaign? Campaign, ILogger Log, long Started, double EarlierSeconds)
{
    /// <summary>Cancelled when the actors are to drop whatever they are doing.</summary>
    public CancellationToken Over { get; init; }

    /// <summary>The time since this run or resume began.</summary>
    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(Started);

    /// <summary>Wall-clock time, summed over resumes.</summary>
    public double Seconds => EarlierSeconds + Elapsed.TotalSeconds;
}
