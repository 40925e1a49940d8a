using Akka.Actor;
using Akka.Cluster;
using Serilog;

namespace Tailsplit.Actors.Clusters;

/// <summary>The coordinator's actor system on a cluster.</summary>
internal sealed class CoordinatorHost : ActorHost
{
    private static readonly TimeSpan LongestFarewell = TimeSpan.FromSeconds(1);
    private readonly ClusterFolder cluster;
    private readonly Doorbell doorbell;
    private IActorRef? endpoint;

    private CoordinatorHost(ActorSystem system, ClusterFolder cluster, Doorbell doorbell, CancellationToken ending)
        : base(system) => (this.cluster, this.doorbell, Ending) = (cluster, doorbell, ending);

    public override string Name => Endpoint.NameOf(Cluster.Get(System).SelfUniqueAddress);

    public override CancellationToken Ending { get; }

    /// <exception cref="ProblemException">The folder is no cluster's, or the port is taken.</exception>
    public static ActorHost Open(string folder) => Open(ClusterFolder.Load(folder));

    public override IActorRef Connect(Run run)
    {
        doorbell.Log = run.Log;
        run.Log.Information("Listening for workers on {Host:l}:{Port}.", cluster.Host, cluster.Port);
        return endpoint = System.ActorOf(Props.Create(() => new CoordinatorEndpoint(run, cluster.Patience)), Endpoint.Name);
    }

    public override ActorHost Reopen() => Open(cluster);

    public override async Task CloseAsync()
    {
        if (endpoint is not null && !Ending.IsCancellationRequested)
        {
            // A worker that does not hear will find out from the silence.
            await Task.WhenAny(endpoint.Ask(new CoordinatorEndpoint.Close(), LongestFarewell)).ConfigureAwait(false);
        }

        await base.CloseAsync().ConfigureAwait(false);
    }

    private static CoordinatorHost Open(ClusterFolder cluster)
    {
        var bind = cluster.Settings.GetString("tailsplit.coordinator.bind", cluster.Host);
        var identity = new ClusterSystem.Identity(ClusterSystem.CoordinatorRole, ClusterSystem.Version, cluster.Host, bind, cluster.Port);
        var (doorbell, ending) = (new Doorbell(), new CancellationTokenSource());
        var system = ClusterSystem.Start(cluster, identity, doorbell.Refuse, ending.Cancel);
        ClusterSystem.OutliveFailedHandshakes(system);
        return new CoordinatorHost(system, cluster, doorbell, ending.Token);
    }

    /// <summary>Reports strangers once, however often they call.</summary>
    private sealed class Doorbell
    {
        private int refusals;

        public ILogger? Log { get; set; }

        public void Refuse()
        {
            if (Log is not null && Interlocked.Increment(ref refusals) == 1)
            {
                Log.Warning("A node without this cluster's certificate was refused. Every worker needs a copy of the same cluster folder.");
            }
        }
    }
}
