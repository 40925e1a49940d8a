using Akka.Actor;
using Akka.Cluster;
using Serilog;
using Tailsplit.Actors.Workers;

namespace Tailsplit.Actors.Clusters;

/// <summary>A process's one door to the cluster. A peer that has been given up stays so: it can come back only under a new name.</summary>
/// <remarks>
/// A node judges a peer by its own link alone. Akka's reachability is no guide to that, since it is shared: it marks a member that
/// any node suspects.
/// </remarks>
internal abstract class Endpoint(ILogger log, Traffic traffic, TimeSpan patience) : UntypedActor, IWithTimers
{
    public const string Name = "post";
    private static readonly TimeSpan TickEvery = TimeSpan.FromSeconds(1);
    private readonly Dictionary<string, Link> links = [];
    private readonly HashSet<string> gone = [];

    public ITimerScheduler Timers { get; set; } = null!;

    protected Cluster Cluster { get; } = Cluster.Get(Context.System);

    protected string Me { get; } = NameOf(Cluster.Get(Context.System).SelfUniqueAddress);

    protected ILogger Log => log;

    protected bool IsFlushed => links.Values.All(link => link.IsFlushed);

    /// <summary>The peers that get heartbeats, and are given up if they fall silent.</summary>
    protected HashSet<string> Watched { get; } = [];

    public static string NameOf(UniqueAddress node) => $"{node.Address}#{node.Uid}";

    protected static Address AddressOf(string name) => Address.Parse(name[..name.LastIndexOf('#')]);

    protected static string Shown(string name) => $"{AddressOf(name).Host}:{AddressOf(name).Port}";

    protected static ActorSelection DoorOf(Address node) => Context.ActorSelection(new RootActorPath(node) / "user" / Name);

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Tick), new Tick(), TickEvery);

    protected override void OnReceive(object message)
    {
        try
        {
            Sort(message);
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

    /// <summary>The link to a peer that has none yet.</summary>
    protected virtual Link Open(string peer)
    {
        var door = DoorOf(AddressOf(peer));
        return new Link(Me, peer, packet => Transmit(door, packet));
    }

    protected void Transmit(ActorSelection door, Packet packet) => door.Tell(Count(packet), ActorRefs.NoSender);

    protected void Send(string peer, Message message) => LinkTo(peer)?.Send(message);

    protected void GiveUp(string peer, string why)
    {
        gone.Add(peer);
        links.Remove(peer);
        Watched.Remove(peer);
        OnGone(peer, why);
    }

    protected bool IsGone(string peer) => gone.Contains(peer);

    private void Sort(object message)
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
                OnTick();
                break;
        }

        Handle(message);
    }

    /// <summary>Silence is counted in ticks, so a process that was itself suspended does not blame its peers.</summary>
    private void OnTick()
    {
        foreach (var link in links.Values.ToArray())
        {
            link.Tick();
        }

        foreach (var peer in Watched.ToArray())
        {
            var link = LinkTo(peer)!;
            link.Beat();
            if (link.SilentTicks * TickEvery > patience)
            {
                GiveUp(peer, "fell silent");
            }
        }
    }

    private Link? LinkTo(string peer)
    {
        if (!links.TryGetValue(peer, out var link) && !IsGone(peer))
        {
            links[peer] = link = Open(peer);
        }

        return link;
    }

    private Packet Count(Packet packet)
    {
        traffic.Add(packet.Kind == PacketKind.LastPart ? 1 : 0, packet.Bytes.Length);
        return packet;
    }

    protected sealed record Tick;
}
