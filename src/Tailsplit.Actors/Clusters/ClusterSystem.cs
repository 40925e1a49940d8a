using System.Net;
using System.Net.Sockets;
using Akka;
using Akka.Actor;
using Akka.Configuration;
using Akka.Remote.Transport.DotNetty;

namespace Tailsplit.Actors.Clusters;

/// <summary>Starts one node's actor system, with mutual TLS and nothing open but the mail.</summary>
internal static class ClusterSystem
{
    public const string CoordinatorRole = "coordinator";
    public const string WorkerRole = "worker";

    /// <summary>Nodes work together only if this is equal. Akka carries it, so it reaches a node that cannot read our messages.</summary>
    public static string Version => $"{Versions.Release}-engine{Versions.Engine}";

    public static Address CoordinatorOf(ClusterFolder cluster) =>
        new("akka.ssl.tcp", LocalSystem.Name, Bracketed(cluster.Host), cluster.Port);

    /// <param name="cluster">The settings and certificates.</param>
    /// <param name="identity">Who the node is and where it listens.</param>
    /// <param name="refused">Called when a peer's certificate is refused.</param>
    /// <param name="ending">Called as soon as the system begins to shut down, which it cannot finish while a worker computes.</param>
    /// <exception cref="ProblemException">The port or a setting is unusable.</exception>
    public static ActorSystem Start(ClusterFolder cluster, Identity identity, Action refused, Action ending)
    {
        var tls = new DotNettySslSetup(
            cluster.Certificates.Node,
            suppressValidation: false,
            requireMutualAuthentication: true,
            (peer, _, _, _, _) =>
            {
                var trusted = cluster.Certificates.Trusts(peer);
                if (!trusted)
                {
                    refused();
                }

                return trusted;
            }
        );
        try
        {
            var settings = Fixed(identity, Listenable(identity), cluster.Patience).WithFallback(cluster.Settings).WithFallback(Defaults);
            var system = ActorSystem.Create(LocalSystem.Name, BootstrapSetup.Create().WithConfig(settings).And(tls));
            system.ActorOf(Props.Create(() => new Sentinel(ending)), "sentinel");
            return system;
        }
        catch (Exception fault)
        {
            throw new ProblemException(
                fault.GetBaseException() is SocketException socket
                    ? $"cannot listen on {identity.Bind}:{identity.Port}: {socket.Message}. "
                        + (
                            socket.SocketErrorCode == SocketError.AddressAlreadyInUse
                                ? $"Stop whatever has the port, or change it in {cluster.SettingsPath}."
                                : "It must be an address of this machine: see "
                                    + $"{(identity.Role == WorkerRole ? "--host" : cluster.SettingsPath)}."
                        )
                    : $"{cluster.SettingsPath}: these settings cannot be used: {fault.GetBaseException().Message}"
            );
        }
    }

    /// <summary>Akka.Remote answers a failed outbound handshake with a coordinated shutdown, which here ends nothing by itself.</summary>
    public static void OnFailedHandshake(ActorSystem system, Action then) =>
        CoordinatedShutdown
            .Get(system)
            .AddTask(CoordinatedShutdown.PhaseBeforeServiceUnbind, nameof(OnFailedHandshake), () =>
            {
                then();
                return Task.FromResult(Done.Instance);
            });

    /// <summary>
    /// A peer that dies, freezes or is cut off while it is being called fails the handshake too, and this node must not leave over that.
    /// A coordinated shutdown runs only once, so this spends it on its last phase, which is empty.
    /// </summary>
    public static void OutliveFailedHandshakes(ActorSystem system) =>
        CoordinatedShutdown.Get(system).Run(CoordinatedShutdown.UnknownReason.Instance, CoordinatedShutdown.PhaseActorSystemTerminate);

    /// <summary>The user's file may change these.</summary>
    private static string Defaults =>
        """
            akka.cluster {
              retry-unsuccessful-join-after = 3s
              unreachable-nodes-reaper-interval = 250ms
              log-info = off
            }
            akka.remote {
              flush-wait-on-shutdown = 200ms
              log-remote-lifecycle-events = off
            }
            """;

    /// <summary>The user's file cannot change these.</summary>
    /// <remarks>
    /// There is no split-brain resolver: the coordinator alone downs workers, and a worker that loses it starts afresh.
    /// On Linux tcp-reuse-addr would let two coordinators share a port.
    /// </remarks>
    private static Config Fixed(Identity identity, IPAddress bind, TimeSpan patience) =>
        ConfigurationFactory.ParseString(
            $$"""
            {{LocalSystem.Hocon}}
            akka.coordinated-shutdown { run-by-actor-system-terminate = off, terminate-actor-system = off }
            akka.actor {
              provider = cluster
              serializers {
                json = "{{typeof(RefusingSerializer).FullName}}, Tailsplit.Actors"
                packet = "{{typeof(PacketSerializer).FullName}}, Tailsplit.Actors"
              }
              serialization-bindings { "{{typeof(Packet).FullName}}, Tailsplit.Actors" = packet }
              serialization-settings.allow-unregistered-types = false
            }
            akka.cluster {
              roles = [{{identity.Role}}]
              app-version = "{{identity.Version}}"
              seed-nodes = []
              downing-provider-class = ""
              run-coordinated-shutdown-when-down = off
              failure-detector { {{Suspicion(identity.Role, patience)}} }
            }
            akka.remote {
              untrusted-mode = on
              trusted-selection-paths = [
                "/system/cluster/core/daemon", "/system/cluster/heartbeatReceiver", "/system/remote-watcher",
                "/user/{{Endpoint.Name}}"]
              enabled-transports = ["akka.remote.dot-netty.tcp"]
              dot-netty.tcp {
                enable-ssl = true
                hostname = "{{bind}}"
                public-hostname = "{{Bracketed(identity.Host)}}"
                port = {{identity.Port}}
                tcp-reuse-addr = off
                maximum-frame-size = {{Packet.FrameBytes}}b
              }
            }
            """
        );

    /// <summary>
    /// Akka removes a downed member once it is suspected, and removes or admits none while any other is. So the coordinator watches every
    /// member, and a worker suspects nobody.
    /// </summary>
    private static string Suspicion(string role, TimeSpan patience) =>
        role == CoordinatorRole
            ? $"monitored-by-nr-of-members = {int.MaxValue}, acceptable-heartbeat-pause = {(long)patience.TotalMilliseconds}ms"
            : "monitored-by-nr-of-members = 1, acceptable-heartbeat-pause = 3650d";

    private static string Bracketed(string host) => host.Contains(':') && host[0] != '[' ? $"[{host}]" : host;

    /// <summary>Tries the port first, because Akka reports a failure to bind slowly and obscurely.</summary>
    private static IPAddress Listenable(Identity identity)
    {
        var address = Addresses.ToListenOn(identity.Bind);
        using var probe = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        probe.Bind(new IPEndPoint(address, identity.Port));
        return address;
    }

    /// <summary>A node's role and version, the name that others call it by, and where it listens.</summary>
    public sealed record Identity(string Role, string Version, string Host, string Bind, int Port);

    private sealed class Sentinel(Action ending) : UntypedActor
    {
        protected override void OnReceive(object message) => Unhandled(message);

        protected override void PostStop() => ending();
    }
}
