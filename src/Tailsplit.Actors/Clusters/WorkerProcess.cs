using System.Net;
using System.Net.Sockets;
using Akka.Actor;
using Serilog;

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

    public string Version { get; init; } = ClusterSystem.Version;

    /// <summary>Returns only when cancelled.</summary>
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
        while (!cancellation.IsCancellationRequested)
        {
            var (why, mayRecur) = (Host ?? OwnAddress(cluster)) is { } host
                ? await ServeAsync(cluster, host, log, cancellation).ConfigureAwait(false)
                : ($"There is no route to {cluster.Host} yet.", true);
            if (!cancellation.IsCancellationRequested && !(mayRecur && why == before))
            {
                log.Information("{Why:l} Waiting for the coordinator at {Host:l}:{Port}.", why, cluster.Host, cluster.Port);
            }

            before = why;
            await Task.Delay(mayRecur ? Rest : TimeSpan.Zero, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Connecting a datagram socket sends nothing, but makes the system choose the interface.</summary>
    private static string? OwnAddress(ClusterFolder cluster)
    {
        try
        {
            var coordinator = ClusterSystem.Resolve(cluster.Host);
            using var socket = new Socket(coordinator.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            socket.Connect(coordinator, cluster.Port);
            return ((IPEndPoint)socket.LocalEndPoint!).Address.ToString();
        }
        catch (SocketException)
        {
            return null;
        }
    }

    private async Task<(string Why, bool MayRecur)> ServeAsync(
        ClusterFolder cluster,
        string host,
        ILogger log,
        CancellationToken cancellation
    )
    {
        var (over, parting) = (
            new CancellationTokenSource(),
            new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously)
        );
        var identity = new ClusterSystem.Identity(
            ClusterSystem.WorkerRole,
            Version,
            host,
            host,
            cluster.Settings.GetInt("tailsplit.worker.port")
        );
        var metStranger = false;
        var system = ClusterSystem.Start(cluster, identity, () => metStranger = true, over.Cancel);
        var (coordinator, threads) = (ClusterSystem.CoordinatorOf(cluster), Threads ?? Environment.ProcessorCount);
        var endpoint = system.ActorOf(
            Props.Create(() => new WorkerEndpoint(coordinator, threads, Version, log, parting, over.Token)),
            Endpoint.Name
        );
        try
        {
            await Task.WhenAny(parting.Task, system.WhenTerminated).WaitAsync(cancellation).ConfigureAwait(false);
            return parting.Task.IsCompleted ? (await parting.Task.ConfigureAwait(false), false)
                : metStranger
                    ? ("The node that answered has another cluster's certificate: is this the coordinator's cluster folder?", true)
                : ("A TLS handshake failed: is that the coordinator's port?", true);
        }
        catch (OperationCanceledException)
        {
            return ("Stopped.", false);
        }
        finally
        {
            if (!over.IsCancellationRequested)
            {
                await Task.WhenAny(endpoint.Ask(new WorkerEndpoint.Leave(), Rest, CancellationToken.None)).ConfigureAwait(false);
            }

            await Task.WhenAny(system.Terminate(), Task.Delay(LongestShutdown, CancellationToken.None)).ConfigureAwait(false);
        }
    }
}
