using Akka.Actor;
using Akka.Cluster;
using Serilog;
using Tailsplit.Actors.Workers;

namespace Tailsplit.Actors.Clusters;

/// <summary>A process's one door to the cluster. A peer that has been given up stays so: it can come back only under a new name.</summary>
internal abstract class Endpoint(ILogger log, Traffic traffic) : UntypedActor, IWithTimers
{
    public const string Name = "post";
    private const int TicksToGiveUp = 300;
    private static readonly TimeSpan TickEvery = TimeSpan.FromSeconds(1);
    private readonly Dictionary<string, Link> links = [];
    private readonly HashSet<string> gone = [];

    public ITimerScheduler Timers { get; set; } = null!;

    protected Cluster Cluster { get; } = Cluster.Get(Context.System);

    protected string Me { get; } = NameOf(Cluster.Get(Context.System).SelfUniqueAddress);

    protected ILogger Log => log;

    protected bool IsFlushed => links.Values.All(link => link.IsFlushed);

    public static string NameOf(UniqueAddress node) => $"{node.Address}#{node.Uid}";

    protected static Address AddressOf(string name) => Address.Parse(name[..name.LastIndexOf('#')]);

    protected static string Shown(string name) => $"{AddressOf(name).Host}:{AddressOf(name).Port}";

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Tick), new Tick(), TickEvery);

    protected override void OnReceive(object message)
    {
        try
        {
            Route(message);
        }
        catch (Exception failure)
        {
            // A restart would lose the links' numbering, so the whole system starts afresh instead.
            log.Warning("The cluster's mail failed: {Cause:l}", failure.ToString());
            Context.System.Terminate();
            Become(_ => { });
        }
    }

    protected abstract void Deliver(Mail mail);

    /// <summary>Called when a peer is given up, and again for any later mail to it.</summary>
    protected abstract void OnGone(string peer, string why);

    /// <summary>Called with every message that is no mail, after the mail has seen to it.</summary>
    protected abstract void Handle(object message);

    protected void Send(string peer, Message message) => LinkTo(peer)?.Send(message);

    protected void GiveUp(string peer, string why)
    {
        gone.Add(peer);
        links.Remove(peer);
        OnGone(peer, why);
    }

    protected bool IsGone(string peer) => gone.Contains(peer);

    private void Route(object message)
    {
        switch (message)
        {
            case Mail mail when IsGone(mail.To):
                OnGone(mail.To, "is gone");
                return;
            case Mail mail:
                Send(mail.To, mail.Body);
                return;
            case Packet packet when packet.To == Me && LinkTo(packet.From)?.Receive(Count(packet)) is { } body:
                Deliver(new Mail(packet.From, Me, body));
                break;
            case ClusterEvent.MemberRemoved removed:
                GiveUp(NameOf(removed.Member.UniqueAddress), "was removed");
                break;
            case Tick:
                foreach (var (peer, link) in links.ToArray())
                {
                    link.Tick();
                    if (link.SilentTicks >= TicksToGiveUp)
                    {
                        GiveUp(peer, "takes no mail");
                    }
                }

                break;
        }

        Handle(message);
    }

    private Link? LinkTo(string peer)
    {
        if (!links.TryGetValue(peer, out var link) && !IsGone(peer))
        {
            var door = Context.ActorSelection(new RootActorPath(AddressOf(peer)) / "user" / Name);
            links[peer] = link = new Link(Me, peer, packet => door.Tell(Count(packet), ActorRefs.NoSender));
        }

        return link;
    }

    private Packet Count(Packet packet)
    {
        traffic.Add(packet.Kind == PacketKind.LastPart ? 1 : 0, packet.Bytes.Length);
        return packet;
    }

    private sealed record Tick;
}
