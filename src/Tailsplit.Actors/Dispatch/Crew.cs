using System.Diagnostics;
using Tailsplit.Actors.Workers;

namespace Tailsplit.Actors.Dispatch;

/// <summary>The nodes that the dispatcher can use, and the orders that each has in hand.</summary>
internal sealed class Crew(Action<string, Message> send)
{
    private readonly List<Hand> hands = [];
    private readonly Dictionary<long, Ticket> tickets = [];
    private long lastTicket;

    public IReadOnlyList<Hand> Hands => hands;

    /// <summary>False if a short order says nothing about the next, which may be a call of an external program.</summary>
    public bool SendsAhead { get; init; } = true;

    public int Threads { get; private set; }

    public bool IsIdle => tickets.Count == 0;

    public bool HasIdleThread => hands.Exists(hand => hand.HasIdleThread);

    public void Add(string name, int threads)
    {
        hands.Add(new Hand(name, threads));
        Threads += threads;
    }

    /// <summary>Abandons the node's orders. Their tickets go with them, so whatever it says later is ignored.</summary>
    public void Remove(Hand hand)
    {
        hands.Remove(hand);
        Threads -= hand.Threads;
        foreach (var number in tickets.Where(ticket => ticket.Value.Hand == hand).Select(ticket => ticket.Key).ToArray())
        {
            Settle(new Abandoned(number));
        }
    }

    /// <summary>Deals out runs of neighbouring shards, since resampling takes parents mostly from next door.</summary>
    public Hand HomeOf(int shard, int count)
    {
        var thread = (long)shard * Threads / count;
        return hands.First(hand => (thread -= hand.Threads) < 0);
    }

    public void Tell(Hand hand, Message message) => send(hand.Name, message);

    public void TellAll(Message message) => hands.ForEach(hand => Tell(hand, message));

    public void Order(Hand hand, Order order, Action<Reply> then)
    {
        tickets[++lastTicket] = new Ticket(hand, then);
        if (order is RunJobs or RunShards)
        {
            hand.Orders[lastTicket] = Stopwatch.GetTimestamp();
        }

        Tell(hand, order with { Ticket = lastTicket });
    }

    public void Settle(Reply reply)
    {
        if (tickets.Remove(reply.Ticket, out var ticket))
        {
            ticket.Hand.Orders.Remove(reply.Ticket);
            ticket.Hand.LastSeconds = reply switch { _ when !SendsAhead => double.PositiveInfinity, JobsDone done => done.Seconds, ShardsDone done => done.Seconds, _ => ticket.Hand.LastSeconds };
            ticket.Then(reply);
        }
    }

    private sealed record Ticket(Hand Hand, Action<Reply> Then);
}

/// <summary>A node as the dispatcher sees it.</summary>
internal sealed class Hand(string name, int threads)
{
    private const double ShortOrderSeconds = 0.25;

    public string Name => name;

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
