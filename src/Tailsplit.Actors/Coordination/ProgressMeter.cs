using Tailsplit.Actors.Dispatch;

namespace Tailsplit.Actors.Coordination;

/// <summary>Tells the caller how the run is going, and leaves the estimate so far in the campaign for <c>status</c>.</summary>
internal sealed class ProgressMeter(Run run, Ledger ledger, IProgress<RunProgress>? progress)
{
    public static readonly TimeSpan StatusEvery = TimeSpan.FromSeconds(2);

    /// <summary>Summing up many replicates takes time, so it is done only after this many times as long again.</summary>
    private const int RestFactor = 200;
    private Result? sofar;
    private TimeSpan nextSummary;
    private TimeSpan nextStatus = StatusEvery;
    private (TimeSpan At, int Count)? firstSeen;

    public string? Note(Dispatcher.Activity activity) =>
        !activity.IsWaiting ? null
        : activity.Workers == 0 ? "Waiting for workers: none is connected."
        : $"Waiting for workers: {activity.Workers} of {run.Options.Workers} are connected.";

    public void Report(Dispatcher.Activity activity, bool stopping)
    {
        var (now, count) = (run.Elapsed, ledger.Tally?.Count ?? 0);
        var statusDue = run.Campaign is not null && now >= nextStatus;

        // Summing up whenever the count has doubled costs little in all, and keeps an early estimate from lingering.
        if (
            (now >= nextSummary || count > 2 * sofar?.Replicates.Count)
            && (statusDue || (progress is not null && count > (sofar?.Replicates.Count ?? 0)))
        )
        {
            var isFirst = sofar?.Estimate is null;
            sofar = ledger.ToResult(RunStatus.Running, run.Seconds);
            if (statusDue)
            {
                run.Campaign!.ShowProgress(sofar with { Message = Note(activity) ?? sofar.Message });
                nextStatus = now + StatusEvery;
            }

            // The first summary's time is mostly compilation.
            nextSummary = isFirst
                ? now
                : now + TimeSpan.FromTicks(Math.Min(RestFactor * (run.Elapsed - now).Ticks, 10 * TimeSpan.TicksPerSecond));
        }

        int? expected = ledger.Tally is { } tally ? Math.Max(count, tally.Wanted) : null;
        firstSeen ??= expected is null || activity.IsWaiting ? null : (now, count);
        progress?.Report(
            new RunProgress
            {
                Phase =
                    stopping ? RunPhase.Stopping
                    : ledger.Design is null ? RunPhase.Pilot
                    : RunPhase.Replicates,
                Method = ledger.Design?.Method,
                Level = activity.Level,
                Replicates = count,
                ExpectedReplicates = expected,
                Estimate = sofar?.Estimate,
                Interval = sofar?.Interval,
                RelativeError = sofar?.RelativeError,
                Workers = activity.Workers,
                Threads = activity.Threads,
                TimeLeft =
                    firstSeen is { } first && count > first.Count && !activity.IsWaiting
                        ? TimeSpan.FromSeconds(
                            Math.Min((now - first.At).TotalSeconds * (expected!.Value - count) / (count - first.Count), int.MaxValue)
                        )
                        : null,
                Note = Note(activity),
            }
        );
    }
}
