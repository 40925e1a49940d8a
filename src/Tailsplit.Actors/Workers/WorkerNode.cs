using Akka.Actor;
using Tailsplit.Engine;

namespace Tailsplit.Actors.Workers;

/// <summary>
/// One process's workers and the shards that they own. It gathers each order's particles, from other nodes too,
/// and gives it to a free worker. It computes nothing itself, so it can serve pieces while every thread is busy.
/// </summary>
internal sealed class WorkerNode(string name, Assignment assignment, int threads, IActorRef endpoint, CancellationToken over) : UntypedActor
{
    private const long ParticlesWorthCollecting = 1 << 20;
    private readonly Dictionary<ShardName, Block> shards = [];
    private readonly Dictionary<long, PendingOrder> pendingOrders = [];
    private readonly Queue<PendingOrder> ready = [];
    private readonly Stack<IActorRef> free = [];

    protected override void PreStart()
    {
        for (var thread = 0; thread < threads; thread++)
        {
            free.Push(
                Context.ActorOf(
                    Props.Create(() => new Worker(assignment)).WithDispatcher(LocalSystem.ComputeDispatcher),
                    $"worker-{thread}"
                )
            );
        }
    }

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(_ => Directive.Escalate);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Mail mail:
                Read(mail);
                break;
            case Worker.Computed computed:
                free.Push(Sender);
                Keep(pendingOrders[computed.Reply.Ticket], computed);
                break;
            case Unreachable peer:
                Abandon(pending =>
                    pending.Missing > 0
                    && ((RunShards)pending.Order).Tasks.Any(task => task.Sources.Any(source => source.Node == peer.Name))
                );
                break;
        }

        while (free.Count > 0 && ready.TryDequeue(out var next))
        {
            free.Pop().Tell(new Worker.Compute(next.Order, next.Inputs, next.Cancellation.Token));
        }
    }

    private void Read(Mail mail)
    {
        void Answer(Message body) => Sender.Tell(new Mail(name, mail.From, body));
        switch (mail.Body)
        {
            case Export export:
                Answer(
                    shards.TryGetValue(export.Shard, out var block)
                        ? new Exported(export.Ticket, block.ToBytes())
                        : new Abandoned(export.Ticket)
                );
                break;
            case Import import:
                shards[import.Shard] = BlockCodec.FromBytes(import.Bytes);
                Answer(new Imported(import.Ticket));
                break;
            case Order order:
                Gather(
                    pendingOrders[order.Ticket] = new PendingOrder(
                        order,
                        mail.From,
                        Sender,
                        CancellationTokenSource.CreateLinkedTokenSource(over)
                    )
                );
                break;
            case Fetch fetch:
                Answer(new Fetched(fetch.Ticket, fetch.Task, fetch.Piece, Pack(fetch.Source)));
                break;
            case Fetched fetched when pendingOrders.TryGetValue(fetched.Ticket, out var pending):
                Unpack(pending, fetched);
                break;
            case Team team:
                assignment.Problem.Program?.Workspace?.Hosts = team.Hosts;
                break;
            case Release release:
                Free(release.Shards, reuse: true);
                break;
            case Drop drop:
                Forget(drop.Attempt);
                break;
        }
    }

    private void Gather(PendingOrder pending)
    {
        var tasks = (pending.Order as RunShards)?.Tasks ?? [];
        pending.Inputs = Array.ConvertAll(tasks, task => new Worker.Input[task.Sources.Length]);
        for (var task = 0; task < tasks.Length; task++)
        {
            foreach (var (piece, source) in tasks[task].Sources.Index())
            {
                if (source.Node != name)
                {
                    pending.Missing++;
                    endpoint.Tell(new Mail(name, source.Node, new Fetch(pending.Order.Ticket, task, piece, source)));
                    continue;
                }

                pending.Inputs[task][piece] = new Worker.Input(shards[source.Shard], source.Offspring);
                if (source.Offspring is null)
                {
                    shards.Remove(source.Shard);
                }
            }
        }

        if (pending.Missing == 0)
        {
            ready.Enqueue(pending);
        }
    }

    private byte[]? Pack(Source source)
    {
        if (!shards.TryGetValue(source.Shard, out var block))
        {
            return null;
        }

        using var children = source.Offspring?.Breed(block);
        return (children ?? block).ToBytes();
    }

    private void Unpack(PendingOrder pending, Fetched fetched)
    {
        if (fetched.Bytes is null)
        {
            Close(pending, new Abandoned(fetched.Ticket));
            return;
        }

        pending.Inputs[fetched.Task][fetched.Piece] = new Worker.Input(BlockCodec.FromBytes(fetched.Bytes));
        if (--pending.Missing == 0)
        {
            ready.Enqueue(pending);
        }
    }

    private void Keep(PendingOrder pending, Worker.Computed computed)
    {
        for (var task = 0; task < computed.Blocks.Length && !pending.Cancellation.IsCancellationRequested; task++)
        {
            shards[((RunShards)pending.Order).Tasks[task].Shard] = computed.Blocks[task];
        }

        Close(pending, pending.Cancellation.IsCancellationRequested ? new Abandoned(pending.Order.Ticket) : computed.Reply);
    }

    private void Forget(int? attempt)
    {
        var busy = pendingOrders.Values.Any(pending => pending.Attempt == attempt);
        Abandon(pending => pending.Attempt == attempt);
        var gone = shards.Keys.Where(shard => shard.Attempt == attempt).ToArray();
        var particles = gone.Sum(shard => (long)shards[shard].Count);

        // A worker may still be reading, and then the arrays must not go back to the pool.
        Free(gone, reuse: !busy);
        if (particles > ParticlesWorthCollecting)
        {
            // Otherwise the next replicate's population is built beside this one's remains.
            GC.Collect();
        }
    }

    private void Free(ShardName[] names, bool reuse)
    {
        foreach (var shard in names)
        {
            if (shards.Remove(shard, out var block) && reuse)
            {
                block.Dispose();
            }
        }
    }

    /// <summary>An pending that is ready or running is answered by its worker, which finds it cancelled.</summary>
    private void Abandon(Func<PendingOrder, bool> which)
    {
        foreach (var pending in pendingOrders.Values.Where(which).ToArray())
        {
            pending.Cancellation.Cancel();
            if (pending.Missing > 0)
            {
                Close(pending, new Abandoned(pending.Order.Ticket));
            }
        }
    }

    private void Close(PendingOrder pending, Reply reply)
    {
        pendingOrders.Remove(reply.Ticket);
        pending.Cancellation.Dispose();
        pending.Route.Tell(new Mail(name, pending.From, reply));
    }

    /// <summary>Mail to this node no longer gets through.</summary>
    public sealed record Unreachable(string Name);

    private sealed record PendingOrder(Order Order, string From, IActorRef Route, CancellationTokenSource Cancellation)
    {
        public int? Attempt => (Order as RunShards)?.Tasks[0].Shard.Attempt;

        public Worker.Input[][] Inputs { get; set; } = [];

        public int Missing { get; set; }
    }
}
