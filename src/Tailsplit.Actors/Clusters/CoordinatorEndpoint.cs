using Akka.Actor;
using Akka.Cluster;
using Akka.Remote;
using Tailsplit.Actors.Dispatch;
using Tailsplit.Actors.Workers;

namespace Tailsplit.Actors.Clusters;

/// <summary>Forms the cluster, briefs the workers that join, and downs those that fall silent.</summary>
internal sealed class CoordinatorEndpoint(Run run) : Endpoint(run.Log, run.Traffic)
{
    private readonly HashSet<string> met = [];
    private readonly HashSet<string> working = [];
    private IActorRef dispatcher = ActorRefs.Nobody;
    private IActorRef node = ActorRefs.Nobody;
    private IActorRef? closer;

    protected override void Handle(object message)
    {
        switch (message)
        {
            case Dispatcher.Attach attach:
                (dispatcher, node) = (Sender, attach.Node);
                Cluster.Subscribe(
                    Self,
                    ClusterEvent.InitialStateAsEvents,
                    typeof(ClusterEvent.IMemberEvent),
                    typeof(ClusterEvent.UnreachableMember)
                );
                Context.System.EventStream.Subscribe(Self, typeof(DisassociatedEvent));
                Cluster.Join(Cluster.SelfAddress);
                break;
            case ClusterEvent.UnreachableMember { Member: var member } when member.HasRole(ClusterSystem.WorkerRole):
                GiveUp(NameOf(member.UniqueAddress), "fell silent");
                break;
            case DisassociatedEvent broken when working.FirstOrDefault(worker => AddressOf(worker) == broken.RemoteAddress) is { } worker:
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

        if (IsFlushed)
        {
            closer?.Tell(new Close());
        }
    }

    protected override void Deliver(Mail mail)
    {
        switch (mail.Body)
        {
            case Ready ready when working.Add(mail.From):
                Log.Information(
                    "Worker {Worker:l} joined with {Threads} {Unit:l}.",
                    Shown(mail.From),
                    ready.Threads,
                    ready.Threads == 1 ? "thread" : "threads"
                );
                dispatcher.Tell(new Dispatcher.Joined(mail.From, ready.Threads));
                break;
            case Farewell { Refusal: { } reason }:
                Log.Warning("Worker {Worker:l} cannot run this problem: {Reason:l}", Shown(mail.From), reason);
                break;
            case Farewell:
                GiveUp(mail.From, "left");
                break;
            default:
                (mail.Body is Reply ? dispatcher : node).Tell(mail);
                break;
        }
    }

    protected override void OnGone(string peer, string why)
    {
        if (working.Remove(peer) && closer is null)
        {
            Log.Warning("Worker {Worker:l} {Why:l}; what it had in member will be done again.", Shown(peer), why);
        }

        // Downing goes by address, which a new worker on a fixed port may have by now.
        if (
            met.Remove(peer)
            && Cluster.State.Members.Any(member => NameOf(member.UniqueAddress) == peer && member.Status != MemberStatus.Down)
        )
        {
            Cluster.Down(AddressOf(peer));
        }

        dispatcher.Tell(new WorkerNode.Unreachable(peer));
    }

    private void Meet(Member member)
    {
        var name = NameOf(member.UniqueAddress);
        if (!member.HasRole(ClusterSystem.WorkerRole) || IsGone(name) || !met.Add(name))
        {
            return;
        }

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
