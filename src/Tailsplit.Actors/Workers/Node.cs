using Akka.Actor;
using Tailsplit.Stages;

namespace Tailsplit.Actors.Workers;

/// <summary>
/// One process's workers and the shards that they own. It gathers each order's particles, from other nodes too,
/// and gives it to a free worker. It computes nothing itself, so it can serve pieces while every thread is busy.
/// </summary>
internal sealed class Node(string name, Assignment assignment, int threads, IActorRef post, CancellationToken over) : UntypedActor
{
    private const long ParticlesWorthCollecting = 1 << 20;
    private readonly Dictionary<ShardName, Block> shards = [];
    private readonly Dictionary<long, Errand> errands = [];
    private readonly Queue<Errand> ready = [];
    private readonly Stack<IActorRef> free = [];

    protected override void PreStart()
    {
        for (var thread = 0; thread < threads; thread++)
        {
            free.Push(Context.ActorOf(Props.Create(() => new Worker(assignment)).WithDispatcher(LocalSystem.ComputeDispatcher), $"worker-{thread}"));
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
                Keep(errands[computed.Reply.Ticket], computed);
                break;
            case Unreachable peer:
                Abandon(errand => errand.Missing > 0 && ((RunShards)errand.Order).Tasks.Any(task => task.Sources.Any(source => source.Node == peer.Name)));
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
                Answer(shards.TryGetValue(export.Shard, out var block) ? new Exported(export.Ticket, block.ToBytes()) : new Abandoned(export.Ticket));
                break;
            case Import import:
                shards[import.Shard] = BlockCodec.FromBytes(import.Bytes);
                Answer(new Imported(import.Ticket));
                break;
            case Order order:
                Gather(errands[order.Ticket] = new Errand(order, mail.From, Sender, CancellationTokenSource.CreateLinkedTokenSource(over)));
                break;
            case Fetch fetch:
                Answer(new Fetched(fetch.Ticket, fetch.Task, fetch.Piece, Pack(fetch.Source)));
                break;
            case Fetched fetched when errands.TryGetValue(fetched.Ticket, out var errand):
                Unpack(errand, fetched);
                break;
            case Release release:
                Free(release.Shards, reuse: true);
                break;
            case Drop drop:
                Forget(drop.Attempt);
                break;
        }
    }

    private void Gather(Errand errand)
    {
        var tasks = (errand.Order as RunShards)?.Tasks ?? [];
        errand.Inputs = Array.ConvertAll(tasks, task => new Worker.Input[task.Sources.Length]);
        for (var task = 0; task < tasks.Length; task++)
        {
            foreach (var (piece, source) in tasks[task].Sources.Index())
            {
                if (source.Node != name)
                {
                    errand.Missing++;
                    post.Tell(new Mail(name, source.Node, new Fetch(errand.Order.Ticket, task, piece, source)));
                    continue;
                }

                errand.Inputs[task][piece] = new Worker.Input(shards[source.Shard], source.Brood);
                if (source.Brood is null)
                {
                    shards.Remove(source.Shard);
                }
            }
        }

        if (errand.Missing == 0)
        {
            ready.Enqueue(errand);
        }
    }

    private byte[]? Pack(Source source)
    {
        if (!shards.TryGetValue(source.Shard, out var block))
        {
            return null;
        }

        using var children = source.Brood?.Breed(block);
        return (children ?? block).ToBytes();
    }

    private void Unpack(Errand errand, Fetched fetched)
    {
        if (fetched.Bytes is null)
        {
            Close(errand, new Abandoned(fetched.Ticket));
            return;
        }

        errand.Inputs[fetched.Task][fetched.Piece] = new Worker.Input(BlockCodec.FromBytes(fetched.Bytes));
        if (--errand.Missing == 0)
        {
            ready.Enqueue(errand);
        }
    }

    private void Keep(Errand errand, Worker.Computed computed)
    {
        for (var task = 0; task < computed.Blocks.Length && !errand.Cancellation.IsCancellationRequested; task++)
        {
            shards[((RunShards)errand.Order).Tasks[task].Shard] = computed.Blocks[task];
        }

        Close(errand, errand.Cancellation.IsCancellationRequested ? new Abandoned(errand.Order.Ticket) : computed.Reply);
    }

    private void Forget(int? attempt)
    {
        var busy = errands.Values.Any(errand => errand.Attempt == attempt);
        Abandon(errand => errand.Attempt == attempt);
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

    /// <summary>An errand that is ready or running is answered by its worker, which finds it cancelled.</summary>
    private void Abandon(Func<Errand, bool> which)
    {
        foreach (var errand in errands.Values.Where(which).ToArray())
        {
            errand.Cancellation.Cancel();
            if (errand.Missing > 0)
            {
                Close(errand, new Abandoned(errand.Order.Ticket));
            }
        }
    }

    private void Close(Errand errand, Reply reply)
    {
        errands.Remove(reply.Ticket);
        errand.Cancellation.Dispose();
        errand.Route.Tell(new Mail(name, errand.From, reply));
    }

    /// <summary>Mail to this node no longer gets through.</summary>
    public sealed record Unreachable(string Name);

    private sealed record Errand(Order Order, string From, IActorRef Route, CancellationTokenSource Cancellation)
    {
        public int? Attempt => (Order as RunShards)?.Tasks[0].Shard.Attempt;

        public Worker.Input[][] Inputs { get; set; } = [];

        public int Missing { get; set; }
    }
}
