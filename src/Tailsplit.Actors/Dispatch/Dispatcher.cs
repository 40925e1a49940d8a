using Akka.Actor;
using Tailsplit.Actors.Workers;
using Tailsplit.Engine;

namespace Tailsplit.Actors.Dispatch;

/// <summary>Gives a round's jobs, whole or shard by shard, to whichever node is free, and gives them again if the node is lost.</summary>
internal sealed class Dispatcher : UntypedActor
{
    /// <summary>Beyond one job, the populations in flight stay within this much on each node.</summary>
    private const long BytesPerNode = 512 << 20;
    private readonly List<Attempt> attempts = [];
    private readonly IActorRef coordinator = Context.Parent;
    private readonly Run run;
    private readonly string name;
    private readonly IActorRef node;
    private readonly WorkerPool pool;
    private readonly Pace pace;
    private readonly WholeJobs wholeJobs;
    private readonly Roster roster;
    private readonly Retries retries;
    private readonly PoolManager manager;

    /// <summary>Workers that have given notice. Nothing is handed out until their particles are saved.</summary>
    private readonly HashSet<string> leaving = [];
    private readonly IActorRef endpoint;
    private Backlog? backlog;
    private Activity? activity;
    private int lastAttempt;

    private bool stopping;

    public Dispatcher(Run run, string name, IActorRef endpoint)
    {
        (this.run, this.name, this.endpoint) = (run, name, endpoint);
        var (assignment, self) = (new Assignment(run.Problem, run.Seed, run.Campaign?.Folder), Self);
        var slots = Teams.Slots(run.Options.LocalThreads, run.Problem);
        node = Context.ActorOf(Props.Create(() => new WorkerNode(name, assignment, slots, endpoint, run.Over)), "node");
        pool = new WorkerPool(Send) { SendsAhead = !run.Scheduling.HasLongSteps };
        pace = new Pace(run);
        roster = new Roster(run.Log, () => run.Elapsed);
        retries = new Retries(roster, run.Log, result => Finish([result]))
        {
            IsOn = run.Options.Cluster is not null && run.Problem.Spec.Model is not null,
        };
        manager = new PoolManager(run, pool, roster, Withdraw);
        wholeJobs = new WholeJobs(pool, pace, retries, Finish);
        run.Problem.Program?.Workspace?.Tried = failure => self.Tell(new Mail(name, name, new CallTried(failure)));
        if (slots > 0)
        {
            roster.Join(name, "coordinator", Ready.Here(run.Options.LocalThreads));
        }

        manager.Regroup();
        endpoint.Tell(new Attach(node));
    }

    protected override void PostStop() => manager.Close();

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(_ => Directive.Escalate);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Mail mail:
                Read(mail);
                break;
            case AttemptRequest request:
                Serve(request);
                break;
            case Round round:
                CancelAll();
                retries.Forget();
                backlog = new Backlog(round);
                break;
            case Want want:
                backlog!.Limit = want.Limit;
                break;
            case AttemptEnded ended:
                Conclude(ended);
                break;
            case SnapshotSaved saved:
                backlog!.Snapshots[saved.Job] = saved.File;
                roster.MadeProgress |= attempts.Exists(attempt => attempt.Job == saved.Job && attempt.Seconds > 0);
                coordinator.Tell(saved);
                break;
            case Pause pause:
                // A costly model's calls are kept one by one, and take too long to wait for.
                stopping |= pause == Pause.SaveAndStop;
                attempts.ForEach(attempt => attempt.Ask(pause, atOnce: !run.Scheduling.KeepsEveryStep));
                break;
            case Halt:
                CancelUnsaved();
                break;
            case Joined joined:
                roster.Join(joined.Name, joined.Address, joined.Ready);
                manager.Regroup();
                break;
            case Heard heard:
                roster.Hear([.. heard.Names, name]);
                break;
            case Gone gone:
                roster.Remove(gone.Name, gone.IsLost);
                leaving.Remove(gone.Name);
                manager.Regroup();
                node.Tell(new WorkerNode.Unreachable(gone.Name));
                break;
            case Tick when !stopping:
                OnTick();
                break;
        }

        if (leaving.Count > 0 && (attempts.Count == 0 || run.SnapshotKeeper is null))
        {
            Dismiss();
        }

        HandOut(starved: message is Tick);
        Report();
    }

    private void Send(string to, Message body) => (to == name ? node : endpoint).Tell(new Mail(name, to, body));

    private void Read(Mail mail)
    {
        roster.Credit(mail);
        switch (mail.Body)
        {
            case Reply reply:
                Settle(reply);
                break;
            case CallTried { Failure: { } failure }:
                run.Log.Debug("On {Host:l}: {Note:l}", roster[mail.From]?.Row.Host, failure);
                break;
            case Notice when roster[mail.From] is not null && leaving.Add(mail.From) && run.SnapshotKeeper is not null:
                attempts.ForEach(attempt => attempt.Ask(Pause.SaveAndStop, atOnce: true));
                break;
        }
    }

    private void Settle(Reply reply)
    {
        var fails =
            reply is Abandoned { Fault: not null }
            || (reply is JobsDone done && Array.Exists(done.Results, result => result.Fault is not null));

        // The signal that stops a run may have ended its programs first.
        pool.Settle(fails && stopping ? new Abandoned(reply.Ticket) : reply);
        if (fails)
        {
            manager.Regroup();
        }
    }

    private void OnTick()
    {
        manager.Regroup();
        retries.Review(manager.NobodyIsLeft);
        manager.Tick();
        if (pool.HasIdleThread && pool.Nodes.Count > 1)
        {
            wholeJobs.RepeatOverdue();
        }
    }

    private void Finish(JobResult[] results)
    {
        roster.MadeProgress |= Array.Exists(results, result => result.Outcome is not null);
        coordinator.Tell(results);
    }

    private void HandOut(bool starved)
    {
        if (manager.IsWaiting || stopping || leaving.Count > 0 || backlog is null)
        {
            return;
        }

        while (pool.Nodes.Where(member => member.HasRoom).OrderBy(member => member.Load).Any(member => TryFeed(member, backlog))) { }

        for (
            starved &= pool.HasIdleThread;
            backlog.Peek() is { } job && IsSpread(job) && HasRoomFor(backlog.PlanOf(job), starved);
            starved = false
        )
        {
            backlog.Take(job);
            Start(new Attempt(++lastAttempt, job, backlog.PlanOf(job), pool, pace, retries), backlog);
        }
    }

    private bool TryFeed(PoolNode member, Backlog jobs)
    {
        if (attempts.Exists(attempt => attempt.TryGive(member)))
        {
            return true;
        }

        if (jobs.Peek() is { } job && !IsSpread(job))
        {
            wholeJobs.Start(member, jobs, jobs.PlanOf(job));
            return true;
        }

        return member.HasIdleThread && attempts.Exists(attempt => attempt.TrySteal(member));
    }

    private bool IsSpread(JobName job) =>
        backlog!.Snapshots.ContainsKey(job)
        || (run.Options.Spreads?.Invoke(job) ?? pace.ShouldSpread(backlog.PlanOf(job), backlog.Count, pool.Threads));

    /// <summary>
    /// Enough jobs to give every thread a shard, one more to fill the gaps between stages, and more still while threads stay idle.
    /// </summary>
    private bool HasRoomFor(Plan plan, bool starved)
    {
        var enough = starved ? pool.Threads : (int)Math.Ceiling((double)pool.Threads / pace.Shards(plan));
        var bytes = attempts.Sum(attempt => pace.Bytes(attempt.Plan)) + pace.Bytes(plan);
        return pool.Threads > 0 && (attempts.Count == 0 || (attempts.Count <= enough && bytes <= BytesPerNode * pool.Nodes.Count));
    }

    private void Start(Attempt attempt, Backlog jobs)
    {
        attempts.Add(attempt);
        attempts.Sort((one, other) => one.Job.Index.CompareTo(other.Job.Index));
        var (host, snapshot) = (new SpreadShardHost(run, Self, attempt.Job, attempt.Number), jobs.Snapshots.GetValueOrDefault(attempt.Job));
        Task.Run(() => host.RunJobAsync(attempt.Plan, snapshot))
            .PipeTo(
                Self,
                success: outcome => new AttemptEnded(attempt, jobs, outcome, null),
                failure: cause => new AttemptEnded(attempt, jobs, null, cause)
            );
    }

    private void Serve(AttemptRequest request)
    {
        var attempt = attempts.Find(attempt => attempt.Number == request.Attempt)!;
        switch (request)
        {
            case RunStage stage:
                attempt.Begin(stage, Sender);
                break;
            case ExportShard export:
                attempt.Export(export.Shard, Sender);
                break;
            case ImportShard import:
                attempt.Import(import, Sender);
                break;
        }
    }

    private void Conclude(AttemptEnded ended)
    {
        var (attempt, jobs, outcome, cause) = ended;
        attempts.Remove(attempt);
        attempt.End(new OperationCanceledException());
        if (outcome is not null)
        {
            // A job that went on from a snapshot says nothing about how long a whole one takes.
            if (!jobs.Snapshots.Remove(attempt.Job))
            {
                pace.Record(attempt.Plan, 1, outcome.Steps, attempt.Seconds);
            }

            Finish([new JobResult(attempt.Job, outcome)]);
        }
        else if (cause is ShardsLostException)
        {
            run.Log.Debug("{Job:l} lost shards at level {Level}", attempt.Job.ToString(), attempt.Level);
            jobs.Return(attempt.Job);
        }
        else if (cause is OperationCanceledException)
        {
            jobs.Return(attempt.Job);
        }
        else
        {
            Finish([new JobResult(attempt.Job, null, Fault.From(cause!))]);
        }
    }

    private void Dismiss()
    {
        foreach (var worker in leaving)
        {
            roster[worker]!.IsDismissed = true;
            Send(worker, new Dismissal());
        }

        leaving.Clear();
        manager.Regroup();
    }

    /// <summary>The node may still be running, and is told to drop all that it has.</summary>
    private void Withdraw(PoolNode member)
    {
        if (roster[member.Name] is not null)
        {
            attempts.ForEach(attempt => pool.Tell(member, new Drop(attempt.Number)));
            pool.Tell(member, new Drop(null));
        }

        pool.Remove(member);
        attempts
            .FindAll(attempt => pool.Threads == 0 || attempt.DependsOn(member))
            .ForEach(attempt => attempt.End(new ShardsLostException()));
    }

    private void CancelAll()
    {
        wholeJobs.Cancel();
        attempts.ForEach(attempt => attempt.End(new OperationCanceledException()));
    }

    /// <summary>Spares the jobs that have paused, which are writing their snapshots.</summary>
    private void CancelUnsaved()
    {
        wholeJobs.Cancel();
        attempts.FindAll(attempt => attempt.Pause != Pause.None).ForEach(attempt => attempt.End(new OperationCanceledException()));
    }

    private void Report()
    {
        var now = new Activity(
            manager.Workers,
            pool.Threads,
            manager.IsWaiting,
            attempts.FirstOrDefault()?.Level,
            stopping && attempts.Count == 0,
            stopping && pool.IsIdle
        )
        {
            Bytes = attempts.Sum(attempt => pace.Bytes(attempt.Plan)),
            Steps = run.Scheduling.KeepsEveryStep ? attempts.Sum(attempt => attempt.Steps) : 0,
            Hindrance = manager.Hindrance,
        };
        if (now != activity)
        {
            coordinator.Tell(activity = now);
        }
    }

    /// <summary>Tells the cluster's side of this process where the dispatcher, which sends it, and the node are.</summary>
    public sealed record Attach(IActorRef Node);

    public sealed record Joined(string Name, string Address, Ready Ready);

    /// <summary>These workers have been heard from in the last second.</summary>
    public sealed record Heard(string[] Names);

    /// <summary>A worker has left, or has been given up for lost.</summary>
    public sealed record Gone(string Name, bool IsLost);

    /// <summary>Start no job at or above this index.</summary>
    public sealed record Want(int Limit);

    /// <summary>The time for stopping gracefully is up.</summary>
    public sealed record Halt;

    public sealed record Tick;

    /// <summary>What the coordinator is told whenever it changes.</summary>
    public sealed record Activity(int Workers, int Threads, bool IsWaiting, int? Level, bool HasSaved, bool HasDrained)
    {
        /// <summary>The size of the populations that a checkpoint would save.</summary>
        public long Bytes { get; init; }

        /// <summary>The steps of jobs in progress that a stop would keep.</summary>
        public long Steps { get; init; }

        /// <summary>Why the run is waiting.</summary>
        public string? Hindrance { get; init; }
    }

    private sealed record AttemptEnded(Attempt Attempt, Backlog Backlog, Outcome? Outcome, Exception? Cause);
}
