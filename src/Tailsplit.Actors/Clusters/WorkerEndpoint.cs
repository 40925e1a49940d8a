using Akka.Actor;
using Akka.Cluster;
using Akka.Remote;
using Serilog;
using Tailsplit.Actors.Dispatch;
using Tailsplit.Actors.Workers;
using Tailsplit.Models.Program;

namespace Tailsplit.Actors.Clusters;

/// <summary>Why a worker's time in a cluster ended.</summary>
/// <param name="Why">A sentence for its log.</param>
/// <param name="IsRunOver">Whether the coordinator sent all its workers away.</param>
/// <param name="MayRecur">Whether calling again at once would end in the same way.</param>
internal sealed record Parting(string Why, bool IsRunOver = false, bool MayRecur = false);

/// <summary>What a worker's process and its endpoint share, for as long as one actor system lasts.</summary>
internal sealed record Membership(ClusterFolder Cluster, int Threads, string Version, ILogger Log, CancellationToken Over)
{
    /// <summary>Completed when the worker is told what to work on.</summary>
    public TaskCompletionSource Briefed { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>It fails if this worker is refused.</summary>
    public TaskCompletionSource<Parting> Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}

/// <summary>Joins the coordinator's cluster and works for it, until the one or the other goes.</summary>
internal sealed class WorkerEndpoint(Membership membership) : Endpoint(membership.Log, new Traffic(), membership.Cluster.Patience)
{
    private const string GivenUp = "The coordinator gave this worker up.";
    private readonly Address coordinator = ClusterSystem.CoordinatorOf(membership.Cluster);
    private IActorRef node = ActorRefs.Nobody;
    private string? employer;
    private IActorRef? leaver;

    protected override void PreStart()
    {
        base.PreStart();
        Cluster.Subscribe(Self, ClusterEvent.InitialStateAsEvents, typeof(ClusterEvent.IMemberEvent));
        Context.System.EventStream.Subscribe(Self, typeof(ThisActorSystemQuarantinedEvent));
        Context.System.EventStream.Subscribe(Self, typeof(DisassociatedEvent));
        Cluster.JoinSeedNodes([coordinator]);
    }

    protected override SupervisorStrategy SupervisorStrategy() =>
        new OneForOneStrategy(failure =>
        {
            Part($"This worker failed: {Fault.From(failure).Message}");
            return Directive.Stop;
        });

    protected override void Handle(object message)
    {
        switch (message)
        {
            case DisassociatedEvent broken when employer is not null && broken.RemoteAddress == coordinator:
                Part("The connection to the coordinator broke.");
                break;
            case ThisActorSystemQuarantinedEvent quarantine when quarantine.RemoteAddress == coordinator:
                Part(GivenUp);
                break;
            case ClusterEvent.MemberDowned downed:
                GiveUp(NameOf(downed.Member.UniqueAddress), "is down");
                break;
            case ClusterEvent.IMemberEvent { Member: var member } when member.HasRole(ClusterSystem.CoordinatorRole):
                Meet(member);
                break;
            case Assignment assignment when employer is not null:
                Accept(assignment, employer);
                break;
            case Status.Failure failure when employer is not null:
                var reason = Fault.From(failure.Cause.GetBaseException()).Message;
                Log.Warning("Cannot run the coordinator's problem: {Reason:l}", reason);
                Send(employer, new Farewell(reason));
                break;
            case Notice notice when employer is not null && !node.IsNobody():
                Send(employer, notice);
                break;
            case Notice:
                Part("Stopped.");
                break;
            case Leave:
                leaver = Sender;
                if (employer is not null)
                {
                    Send(employer, new Farewell());
                }

                break;
        }

        if (leaver is not null && IsFlushed)
        {
            leaver.Tell(new Leave());
        }
    }

    protected override void Deliver(Mail mail)
    {
        switch (mail.Body)
        {
            case Briefing briefing when employer is null && AddressOf(mail.From) == coordinator:
                employer = mail.From;
                membership.Briefed.TrySetResult();

                // A slow file system must not hold up the heartbeats.
                Task.Run(() => Read(briefing)).PipeTo(Self);
                break;
            case Farewell:
                employer = null;
                membership.Ended.TrySetResult(new Parting("The run is over.", IsRunOver: true));
                break;
            case Dismissal:
                Part("Stopped.");
                break;
            default:
                node.Tell(mail);
                break;
        }
    }

    protected override void OnGone(string peer, string why)
    {
        node.Tell(new WorkerNode.Unreachable(peer));
        if (peer == Me || AddressOf(peer) == coordinator)
        {
            Part(peer == Me ? GivenUp : $"The coordinator {why}.");
        }
    }

    /// <summary>Another worker is never given up for silence: if neither way reaches it, one of the two has lost the coordinator.</summary>
    protected override Link Open(string peer)
    {
        if (AddressOf(peer) == coordinator)
        {
            return base.Open(peer);
        }

        var (door, relay) = (DoorOf(AddressOf(peer)), DoorOf(coordinator));
        var detour = new Detour(works => TellEmployer(Self, new LinkChanged(peer, works)));
        return new Link(Me, peer, packet => Transmit(packet.IsRelayed ? relay : door, packet), detour);
    }

    private void Part(string why) => membership.Ended.TrySetResult(new Parting(why));

    private void TellEmployer(IActorRef endpoint, Message message)
    {
        if (employer is { } to)
        {
            endpoint.Tell(new Mail(Me, to, message));
        }
    }

    private void Meet(Member member)
    {
        if (member.AppVersion.Version != membership.Version)
        {
            membership.Ended.TrySetException(
                new ProblemException(
                    $"this worker is refused: it is Tailsplit {membership.Version} and the coordinator is {member.AppVersion.Version}, "
                        + "so their digits could differ. Run one version on every node."
                )
            );
        }
        else if (NameOf(member.UniqueAddress) is var name && !IsGone(name) && Watched.Add(name))
        {
            ClusterSystem.OutliveFailedHandshakes(Context.System);
        }
    }

    private Assignment Read(Briefing briefing)
    {
        var problem = Problem.From(briefing.Source);
        if (problem.Program is not null)
        {
            problem = problem.At(Workspace.Join(briefing.Folder, briefing.FolderToken, Teams.Slots(membership.Threads, problem)));
        }

        problem.Models.Verify();
        return new Assignment(problem, briefing.Seed, briefing.Folder);
    }

    private void Accept(Assignment assignment, string from)
    {
        var (name, endpoint, slots, over) = (Me, Self, Teams.Slots(membership.Threads, assignment.Problem), membership.Over);
        assignment.Problem.Program?.Workspace?.Tried = failure => TellEmployer(endpoint, new CallTried(failure));
        node = Context.ActorOf(Props.Create(() => new WorkerNode(name, assignment, slots, endpoint, over)), "node");
        Log.Information("Joined as {Worker:l}, to work on {File:l}.", Shown(Me), assignment.Problem.Spec.Source.FileName);
        Send(from, Ready.Here(membership.Threads));
    }

    /// <summary>Tells the coordinator, so that it need not wait for the silence. It is answered once that has been heard.</summary>
    public sealed record Leave;
}
