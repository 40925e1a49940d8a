using Akka.Actor;
using Akka.Cluster;
using Akka.Remote;
using Serilog;
using Tailsplit.Actors.Workers;
using Tailsplit.Models.Program;

namespace Tailsplit.Actors.Clusters;

/// <summary>Joins the coordinator's cluster and works for it, until the one or the other goes.</summary>
/// <remarks>The parting gives the reason for joining afresh, or fails if this worker is refused.</remarks>
internal sealed class WorkerEndpoint(
    Address coordinator,
    int threads,
    string version,
    ILogger log,
    TaskCompletionSource<string> parting,
    CancellationToken over
) : Endpoint(log, new Traffic())
{
    private IActorRef node = ActorRefs.Nobody;
    private string? employer;
    private IActorRef? leaver;

    protected override void PreStart()
    {
        base.PreStart();
        Cluster.Subscribe(
            Self,
            ClusterEvent.InitialStateAsEvents,
            typeof(ClusterEvent.IMemberEvent),
            typeof(ClusterEvent.UnreachableMember)
        );
        Context.System.EventStream.Subscribe(Self, typeof(ThisActorSystemQuarantinedEvent));
        Context.System.EventStream.Subscribe(Self, typeof(DisassociatedEvent));
        Cluster.JoinSeedNodes([coordinator]);
    }

    protected override SupervisorStrategy SupervisorStrategy() =>
        new OneForOneStrategy(failure =>
        {
            parting.TrySetResult($"This worker failed: {Fault.From(failure).Message}");
            return Directive.Stop;
        });

    protected override void Handle(object message)
    {
        switch (message)
        {
            case ClusterEvent.UnreachableMember { Member: var member } when member.HasRole(ClusterSystem.CoordinatorRole):
                parting.TrySetResult("The coordinator fell silent.");
                break;
            case DisassociatedEvent broken when employer is not null && broken.RemoteAddress == coordinator:
                parting.TrySetResult("The connection to the coordinator broke.");
                break;
            case ThisActorSystemQuarantinedEvent quarantine when quarantine.RemoteAddress == coordinator:
            case ClusterEvent.MemberDowned downed when downed.Member.UniqueAddress == Cluster.SelfUniqueAddress:
                parting.TrySetResult("The coordinator gave this worker up.");
                break;
            case ClusterEvent.IMemberEvent { Member: var member }
                when member.HasRole(ClusterSystem.CoordinatorRole) && member.AppVersion.Version != version:
                parting.TrySetException(
                    new ProblemException(
                        $"this worker is refused: it is Tailsplit {version} and the coordinator is {member.AppVersion.Version}, "
                            + "so their digits could differ. Run one version on every node."
                    )
                );
                break;
            case Leave:
                leaver = Sender;
                if (employer is not null)
                {
                    Send(employer, new Farewell());
                }

                break;
        }

        if (IsFlushed)
        {
            leaver?.Tell(new Leave());
        }
    }

    protected override void Deliver(Mail mail)
    {
        switch (mail.Body)
        {
            case Briefing briefing when employer is null && AddressOf(mail.From) == coordinator:
                employer = mail.From;
                Send(employer, Accept(briefing));
                break;
            case Farewell:
                employer = null;
                parting.TrySetResult("The run is over.");
                break;
            default:
                node.Tell(mail);
                break;
        }
    }

    protected override void OnGone(string peer, string why)
    {
        node.Tell(new WorkerNode.Unreachable(peer));
        if (peer == employer || peer == Me)
        {
            parting.TrySetResult(peer == Me ? "The coordinator gave this worker up." : $"The coordinator {why}.");
        }
    }

    private Message Accept(Briefing briefing)
    {
        try
        {
            var (assignment, name, endpoint) = (new Assignment(Problem.From(briefing.Source), briefing.Seed, briefing.Folder), Me, Self);
            if (assignment.Problem.Program is not null)
            {
                assignment = assignment with
                {
                    Problem = assignment.Problem.At(Workspace.Join(briefing.Folder, briefing.FolderToken, threads)),
                };
            }

            assignment.Problem.Models.Verify();
            node = Context.ActorOf(Props.Create(() => new WorkerNode(name, assignment, threads, endpoint, over)), "node");
            Log.Information("Joined as {Worker:l}, to work on {File:l}.", Shown(Me), briefing.Source.FileName);
            return new Ready(threads);
        }
        catch (ProblemException refusal)
        {
            Log.Warning("Cannot run the coordinator's problem: {Reason:l}", refusal.Message);
            return new Farewell(refusal.Message);
        }
    }

    /// <summary>Tells the coordinator, so that it need not wait for the silence. It is answered once that has been heard.</summary>
    public sealed record Leave;
}
