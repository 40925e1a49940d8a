using System.Diagnostics;
using Akka.Actor;
using Serilog;
using Tailsplit.Actors.Campaigns;
using Tailsplit.Actors.Coordination;
using Tailsplit.Composition;
using Tailsplit.Engine;
using Tailsplit.Estimation;

namespace Tailsplit.Actors;

/// <summary>One sitting of a run or resume: it starts the actors, waits for them, and writes the last checkpoint.</summary>
internal sealed class Session : IDisposable
{
    private static readonly TimeSpan LongestShutdown = TimeSpan.FromSeconds(15);
    private readonly long started = Stopwatch.GetTimestamp();
    private readonly RunOptions options;
    private readonly IProgress<RunProgress>? progress;
    private readonly CancellationToken cancellation;
    private Task<ActorHost> host;

    public Session(RunOptions options, IProgress<RunProgress>? progress, CancellationToken cancellation)
    {
        options.Validate();
        OpenSsl.Require();
        (this.options, this.progress, this.cancellation) = (options, progress, cancellation);
        host = options.Cluster is null ? LocalSystem.TakeAsync() : new TaskCompletionSource<ActorHost>().Task;
    }

    /// <summary>Opens the cluster's port, which may be refused, and so comes before any change to the campaign.</summary>
    public Task StartAsync() =>
        options.Cluster is null ? Task.CompletedTask : host = Task.Run(() => Clusters.CoordinatorHost.Open(options.Cluster));

    public async Task<Result> RunAsync(Ledger ledger, Campaign? campaign)
    {
        using var log = Logs.Create(campaign?.LogFile, options.Notify);
        using var workspace = Housekeeping.Open(ledger.Problem, campaign, options);
        var run = NewRun(ledger, campaign, log) with { Problem = ledger.Problem.At(workspace) };
        log.Debug("Tailsplit {Release} starts with seed {Seed} on {Threads} threads", Versions.Release, run.Seed, options.LocalThreads);
        foreach (var warning in ledger.Warnings)
        {
            log.Warning("Warning: {Message:l} [{Code:l}]", warning.Message, warning.Code);
        }

        try
        {
            if (!ledger.IsComplete)
            {
                await CoordinateAsync(run, ledger, async trials =>
                        await Planner.DesignAsync(ledger.Problem, ledger.PilotSettings, trials).ConfigureAwait(false)
                    )
                    .ConfigureAwait(false);
            }
        }
        catch (Exception failure) when (failure is SimulationException or ProblemException)
        {
            log.Debug("Failed: {Cause:l}", failure.Message);
            campaign?.TryFinish(ledger, ledger.ToResult(RunStatus.Failed, run.Seconds) with { Message = failure.Message });
            throw;
        }

        run.Traffic.Record(log);
        var result = ledger.ToResult(ledger.IsComplete ? RunStatus.Done : RunStatus.Stopped, run.Seconds);
        campaign?.Finish(ledger, result);
        log.Debug(
            "Ended as {Status} with {Replicates} replicates and estimate {Estimate}",
            result.Status,
            result.Replicates.Count,
            result.Estimate
        );
        return result;
    }

    public async Task<T> StudyAsync<T>(Ledger ledger, Func<ITrials, Task<T>> study)
    {
        using var log = Logs.Create(null, options.Notify);
        using var workspace = Housekeeping.Open(ledger.Problem, null, options);
        Task<T>? finding = null;
        await CoordinateAsync(NewRun(ledger, null, log) with { Problem = ledger.Problem.At(workspace) }, ledger, async trials =>
            {
                await (finding = study(trials)).ConfigureAwait(false);
                return null;
            })
            .ConfigureAwait(false);
        return finding is { IsCompletedSuccessfully: true } ? finding.Result : throw new OperationCanceledException(cancellation);
    }

    public void Dispose()
    {
        if (options.Cluster is null)
        {
            // Nothing waits for a local system, whose shutdown would only delay the answer.
            host.ContinueWith(
                opened => opened.Result.CloseAsync(),
                CancellationToken.None,
                TaskContinuationOptions.OnlyOnRanToCompletion,
                TaskScheduler.Default
            );
        }
        else if (host.IsCompletedSuccessfully)
        {
            host.Result.CloseAsync().Wait(LongestShutdown, CancellationToken.None);
        }
    }

    private Run NewRun(Ledger ledger, Campaign? campaign, ILogger log) =>
        new(ledger.Problem, ledger.Settings.Seed!.Value, options, campaign, log, started, campaign?.EarlierSeconds ?? 0);

    private async Task CoordinateAsync(Run run, Ledger ledger, Func<ITrials, Task<Design?>> pilot)
    {
        while (
            !await RunActorsAsync(await host.ConfigureAwait(false), run, ledger, pilot).ConfigureAwait(false)
            && !cancellation.IsCancellationRequested
        )
        {
            // The endpoint ends the whole system if its mail fails.
            run.Log.Warning("The coordinator lost its network and is starting it again; workers will rejoin.");
            await host.Result.CloseAsync().ConfigureAwait(false);
            host = Task.Run(host.Result.Reopen, CancellationToken.None);
        }
    }

    /// <returns>False if the actor system ended before the run did.</returns>
    private async Task<bool> RunActorsAsync(ActorHost place, Run run, Ledger ledger, Func<ITrials, Task<Design?>> pilot)
    {
        using var over = new CancellationTokenSource();
        var ending = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
        run = run with { Over = over.Token };
        Logs.Bridge(place.System, run.Log);
        var coordinator = place.System.ActorOf(
            Props.Create(() => new Coordinator(run, place, ledger, pilot, progress, ending)),
            "coordinator"
        );
        using var stopping = cancellation.Register(() => coordinator.Tell(new Coordinator.Stop()));
        using var ended = place.Ending.Register(over.Cancel);
        try
        {
            return await ending.Task.ConfigureAwait(false);
        }
        finally
        {
            // Waiting for the workers lets their models end any programs that they started.
            await over.CancelAsync().ConfigureAwait(false);
            var stopped = coordinator.WatchAsync(CancellationToken.None);
            place.System.Stop(coordinator);
            await Task.WhenAny(stopped, place.System.WhenTerminated, Task.Delay(LongestShutdown, CancellationToken.None))
                .ConfigureAwait(false);
        }
    }
}
