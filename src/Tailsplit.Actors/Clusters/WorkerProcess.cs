using System.Diagnostics;
using Akka.Actor;
using Serilog;
using Tailsplit.Actors.Workers;

namespace Tailsplit.Actors.Clusters;

/// <summary>
/// A worker's life: wait for a coordinator, work for it, and wait again. Each time it is a new actor system, and so a new node.
/// </summary>
/// <param name="Folder">The cluster's folder.</param>
/// <param name="Host">
/// The name that other nodes call this one by; if null, the address of the interface that leads to the coordinator.
/// </param>
/// <param name="Threads">Compute threads; one for each core if null.</param>
/// <param name="Notify">Told what happens, a line at a time and on any thread.</param>
internal sealed record WorkerProcess(string Folder, string? Host, int? Threads, Action<string> Notify)
{
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestShutdown = TimeSpan.FromSeconds(15);

    /// <summary>Slurm, as it comes, kills a process 30 seconds after asking it to stop.</summary>
    private static readonly TimeSpan LongestNotice = TimeSpan.FromSeconds(25);

    public string Version { get; init; } = ClusterSystem.Version;

    /// <summary>Whether to end with the first run that is over.</summary>
    public bool Once { get; init; }

    /// <summary>Ends after this long without a coordinator.</summary>
    public TimeSpan? MaxWait { get; init; }

    /// <summary>Returns when cancelled, or as <see cref="Once"/> and <see cref="MaxWait"/> say.</summary>
    /// <exception cref="ProblemException">The folder or an option is wrong, or the coordinator is of another version.</exception>
    public async Task RunAsync(CancellationToken cancellation)
    {
        if (Threads is < 1 or > RunOptions.MostThreads)
        {
            throw new ProblemException($"a worker's threads must be between 1 and {RunOptions.MostThreads}.");
        }

        if (Host is not null && !ClusterFolder.IsHost(Host))
        {
            throw new ProblemException($"--host: '{Host}' is no name or address that other nodes could call.");
        }

        var cluster = ClusterFolder.Load(Folder);
        using var log = Logs.Create(null, Notify);
        log.Information("Waiting for the coordinator at {Host:l}:{Port}.", cluster.Host, cluster.Port);
        string? before = null;
        var waited = Stopwatch.StartNew();
        while (!cancellation.IsCancellationRequested)
        {
            var parting = (Host ?? Addresses.Towards(cluster.Host, cluster.Port)) is { } host
                ? await ServeAsync(cluster, host, log, waited, cancellation).ConfigureAwait(false)
                : new Parting($"There is no route to {cluster.Host} yet.", MayRecur: true);
            if (parting.IsRunOver && Once)
            {
                log.Information("{Why:l}", parting.Why);
                return;
            }

            if (waited.Elapsed >= MaxWait && !cancellation.IsCancellationRequested)
            {
                log.Warning("No coordinator has answered for {Time:l}, so this worker ends.", Logs.Span(MaxWait.Value));
                return;
            }

            if (!cancellation.IsCancellationRequested && !(parting.MayRecur && parting.Why == before))
            {
                log.Information("{Why:l} Waiting for the coordinator at {Host:l}:{Port}.", parting.Why, cluster.Host, cluster.Port);
            }

            before = parting.Why;
            await Task.Delay(parting.MayRecur ? Rest : TimeSpan.Zero, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<Parting> ServeAsync(
        ClusterFolder cluster,
        string host,
        ILogger log,
        Stopwatch waited,
        CancellationToken cancellation
    )
    {
        var over = new CancellationTokenSource();
        var membership = new Membership(cluster, Threads ?? Environment.ProcessorCount, Version, log, over.Token);
        var port = cluster.Settings.GetInt("tailsplit.worker.port");
        var metStranger = false;
        var system = ClusterSystem.Start(
            cluster,
            new ClusterSystem.Identity(ClusterSystem.WorkerRole, Version, host, host, port),
            () => metStranger = true,
            over.Cancel
        );
        ClusterSystem.OnFailedHandshake(system, () =>
            membership.Ended.TrySetResult(
                new Parting(
                    metStranger
                        ? "The node that answered has another cluster's certificate: is this the coordinator's cluster folder?"
                        : "A TLS handshake failed: is that the coordinator's port?",
                    MayRecur: true
                )
            )
        );
        var endpoint = system.ActorOf(Props.Create(() => new WorkerEndpoint(membership)), Endpoint.Name);
        var ended = Task.WhenAny(membership.Ended.Task, system.WhenTerminated);
        try
        {
            while (!ended.IsCompleted && (membership.Briefed.Task.IsCompleted || !(waited.Elapsed >= MaxWait)))
            {
                await Task.WhenAny(ended, Task.Delay(Rest, CancellationToken.None)).WaitAsync(cancellation).ConfigureAwait(false);
            }

            return membership.Ended.Task.IsCompleted
                ? await membership.Ended.Task.ConfigureAwait(false)
                : new Parting("This worker lost its network.", MayRecur: true);
        }
        catch (OperationCanceledException)
        {
            // A scheduler signals every process of a job at once, and the particles here have yet to be saved.
            endpoint.Tell(new Notice());
            await Task.WhenAny(ended, Task.Delay(LongestNotice, CancellationToken.None)).ConfigureAwait(false);
            return new Parting("Stopped.");
        }
        finally
        {
            if (!over.IsCancellationRequested)
            {
                await Task.WhenAny(endpoint.Ask(new WorkerEndpoint.Leave(), Rest, CancellationToken.None)).ConfigureAwait(false);
            }

            await Task.WhenAny(system.Terminate(), Task.Delay(LongestShutdown, CancellationToken.None)).ConfigureAwait(false);
            if (membership.Briefed.Task.IsCompleted)
            {
                waited.Restart();
            }
        }
    }
}
