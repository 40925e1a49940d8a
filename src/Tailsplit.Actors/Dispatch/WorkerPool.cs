using System.Diagnostics;
using Tailsplit.Actors.Workers;

namespace Tailsplit.Actors.Dispatch;

/// <summary>The nodes that the dispatcher can use, and the orders that each has in hand.</summary>
internal sealed class WorkerPool(Action<string, Message> send)
{
    private readonly List<PoolNode> members = [];
    private readonly Dictionary<long, Ticket> tickets = [];
    private long lastTicket;

    public IReadOnlyList<PoolNode> Nodes => members;

    /// <summary>False if a short order says nothing about the next, which may be a call of an external program.</summary>
    public bool SendsAhead { get; init; } = true;

    public int Threads { get; private set; }

    public bool IsIdle => tickets.Count == 0;

    public bool HasIdleThread => members.Exists(member => member.HasIdleThread);

    public PoolNode Add(RosterEntry[] team, int threads)
    {
        members.Add(new PoolNode(team, threads));
        Threads += threads;
        return members[^1];
    }

    /// <summary>Abandons the node's orders. Their tickets go with them, so whatever it says later is ignored.</summary>
    public void Remove(PoolNode member)
    {
        members.Remove(member);
        Threads -= member.Threads;
        foreach (var number in tickets.Where(ticket => ticket.Value.PoolNode == member).Select(ticket => ticket.Key).ToArray())
        {
            Settle(new Abandoned(number));
        }
    }

    /// <summary>Deals out runs of neighbouring shards, since resampling takes parents mostly from next door.</summary>
    public PoolNode HomeOf(int shard, int count)
    {
        var thread = (long)shard * Threads / count;
        return members.First(member => (thread -= member.Threads) < 0);
    }

    public void Tell(PoolNode member, Message message) => send(member.Name, message);

    public void TellAll(Message message) => members.ForEach(member => Tell(member, message));

    public void Order(PoolNode member, Order order, Action<Reply> then)
    {
        tickets[++lastTicket] = new Ticket(member, then);
        if (order is RunJobs or RunShards)
        {
            member.Orders[lastTicket] = Stopwatch.GetTimestamp();
        }

        Tell(member, order with { Ticket = lastTicket });
    }

    public void Settle(Reply reply)
    {
        if (tickets.Remove(reply.Ticket, out var ticket))
        {
            ticket.PoolNode.Orders.Remove(reply.Ticket);
            ticket.PoolNode.LastSeconds = reply switch
            {
                _ when !SendsAhead => double.PositiveInfinity,
                JobsDone done => done.Seconds,
                ShardsDone done => done.Seconds,
                _ => ticket.PoolNode.LastSeconds,
            };
            ticket.Then(reply);
        }
    }

    private sealed record Ticket(PoolNode PoolNode, Action<Reply> Then);
}

/// <summary>A node as the dispatcher sees it.</summary>
/// <param name="team">The worker that gets its orders, and then any that only lend their cores.</param>
/// <param name="threads">How many orders it works on at once.</param>
internal sealed class PoolNode(RosterEntry[] team, int threads)
{
    private const double ShortOrderSeconds = 0.25;

    public string Name { get; } = team[0].Name;

    public RosterEntry[] Team => team;

    public int Threads => threads;

    /// <summary>When each order that needs a thread was sent.</summary>
    public Dictionary<long, long> Orders { get; } = [];

    public double LastSeconds { get; set; } = double.PositiveInfinity;

    public double Load => (double)Orders.Count / threads;

    public bool HasIdleThread => Orders.Count < threads;

    /// <summary>Short orders are sent one ahead, to hide the round trip. A long one would wait here while another node is idle.</summary>
    public bool HasRoom => Orders.Count < threads * (LastSeconds < ShortOrderSeconds ? 2 : 1);

    public double OldestSeconds => Orders.Count == 0 ? 0 : Stopwatch.GetElapsedTime(Orders.Values.Min()).TotalSeconds;
}
