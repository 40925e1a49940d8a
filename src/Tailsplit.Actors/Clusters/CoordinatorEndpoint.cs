using Akka.Actor;
using Akka.Cluster;
using Akka.Remote;
using Tailsplit.Actors.Dispatch;
using Tailsplit.Actors.Workers;

namespace Tailsplit.Actors.Clusters;

/// <summary>Forms the cluster, briefs the workers that join, relays for those that cannot reach each other, and downs the silent.</summary>
internal sealed class CoordinatorEndpoint(Run run, TimeSpan patience) : Endpoint(run.Log, run.Traffic, patience)
{
    private const string Left = "left";
    private readonly HashSet<string> met = [];
    private readonly Dictionary<string, Ready> working = [];
    private readonly HashSet<string> heard = [];
    private IActorRef dispatcher = ActorRefs.Nobody;
    private IActorRef node = ActorRefs.Nobody;
    private IActorRef? closer;

    protected override void Handle(object message)
    {
        switch (message)
        {
            case Dispatcher.Attach attach:
                (dispatcher, node) = (Sender, attach.Node);
                Cluster.Subscribe(Self, ClusterEvent.InitialStateAsEvents, typeof(ClusterEvent.IMemberEvent));
                Context.System.EventStream.Subscribe(Self, typeof(DisassociatedEvent));
                Cluster.Join(Cluster.SelfAddress);
                break;
            case Packet { IsRelayed: true } packet when working.ContainsKey(packet.To):
                Transmit(DoorOf(AddressOf(packet.To)), packet);
                break;
            case Packet packet:
                heard.Add(packet.From);
                break;
            case Tick:
                dispatcher.Tell(new Dispatcher.Heard([.. heard]));
                heard.Clear();
                break;
            case DisassociatedEvent broken when working.Keys.FirstOrDefault(name => AddressOf(name) == broken.RemoteAddress) is { } worker:
                // A killed process's connection closes at once, which is long before its silence shows.
                GiveUp(worker, "broke its connection");
                break;
            case ClusterEvent.MemberDowned { Member: var member }:
                GiveUp(NameOf(member.UniqueAddress), "was replaced");
                break;
            case ClusterEvent.IMemberEvent { Member: { Status: MemberStatus.Joining or MemberStatus.WeaklyUp or MemberStatus.Up } member }:
                Meet(member);
                break;
            case Close:
                closer = Sender;
                foreach (var worker in met)
                {
                    Send(worker, new Farewell());
                }

                break;
        }

        if (closer is not null && IsFlushed)
        {
            closer.Tell(new Close());
        }
    }

    protected override void Deliver(Mail mail)
    {
        switch (mail.Body)
        {
            case Ready ready when working.TryAdd(mail.From, ready):
                Log.Information(
                    "Worker {Worker:l} joined from {Host:l} with {Threads} {Unit:l}.",
                    Shown(mail.From),
                    ready.Host,
                    ready.Threads,
                    ready.Threads == 1 ? "thread" : "threads"
                );
                dispatcher.Tell(new Dispatcher.Joined(mail.From, Shown(mail.From), ready));
                break;
            case Farewell { Refusal: { } reason }:
                Log.Warning("Worker {Worker:l} cannot run this problem: {Reason:l}", Shown(mail.From), reason);
                break;
            case Farewell:
                GiveUp(mail.From, Left);
                break;
            case LinkChanged link:
                Log.Warning(
                    link.Works
                        ? "The link from worker {From:l} to {To:l} is in use again."
                        : "The link from worker {From:l} to {To:l} is down or slow, so its particles go by way of the coordinator.",
                    Placed(mail.From),
                    Placed(link.Peer)
                );
                break;
            default:
                (mail.Body is Reply or Notice or CallTried ? dispatcher : node).Tell(mail);
                break;
        }
    }

    protected override void OnGone(string peer, string why)
    {
        if (working.ContainsKey(peer) && closer is null)
        {
            Log.Warning(
                why == Left
                    ? "Worker {Worker:l} {Why:l}."
                    : "Worker {Worker:l} {Why:l}: it, or its link to the coordinator, is down. What it had in hand will be done again.",
                Placed(peer),
                why
            );
        }

        // Downing goes by address, which a new worker on a fixed port may have by now.
        working.Remove(peer);
        if (
            met.Remove(peer)
            && Cluster.State.Members.Any(member => NameOf(member.UniqueAddress) == peer && member.Status != MemberStatus.Down)
        )
        {
            Cluster.Down(AddressOf(peer));
        }

        dispatcher.Tell(new Dispatcher.Gone(peer, IsLost: why != Left));
    }

    private string Placed(string worker) => working.TryGetValue(worker, out var ready) ? $"{Shown(worker)} on {ready.Host}" : Shown(worker);

    private void Meet(Member member)
    {
        var name = NameOf(member.UniqueAddress);
        if (!member.HasRole(ClusterSystem.WorkerRole) || IsGone(name) || !met.Add(name))
        {
            return;
        }

        Watched.Add(name);
        if (member.AppVersion.Version != ClusterSystem.Version)
        {
            Log.Warning(
                "Worker {Worker:l} is refused: it is Tailsplit {Theirs:l} and the coordinator is {Ours:l}.",
                Shown(name),
                member.AppVersion.Version,
                ClusterSystem.Version
            );
            return;
        }

        Send(
            name,
            closer is null
                ? new Briefing(run.Problem.Spec.Source, run.Seed, run.Campaign?.Folder, run.Problem.Program?.Workspace?.Token)
                : new Farewell()
        );
    }

    /// <summary>Sends the workers away to wait for the next campaign. It is answered once they have all heard.</summary>
    public sealed record Close;
}
