using Tailsplit.Actors.Clusters;
using Tailsplit.Actors.Workers;

namespace Tailsplit.Actors.Tests;

public class LinkTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(0.2)]
    public void MessagesFarLargerThanAFrameArriveOnceAndInOrderWhateverIsLost(double loss)
    {
        var random = new Random(1);
        var wire = new Queue<Packet>();
        var (sender, receiver) = (new Link("a", "b", wire.Enqueue), new Link("b", "a", wire.Enqueue));
        var messages = new[] { 0, 3_000_000, 10, Packet.MostBytes, 1 }
            .Select((size, ticket) => new Exported(ticket, random.GetItems<byte>([0, 1, 255], size)))
            .ToArray();
        Array.ForEach(messages, sender.Send);

        var arrived = new List<Exported>();
        for (var tick = 0; tick < 1000 && !sender.IsFlushed; tick++)
        {
            while (wire.TryDequeue(out var packet))
            {
                Assert.InRange(packet.Bytes.Length, 0, Packet.MostBytes);
                if (random.NextDouble() >= loss && (packet.To == "a" ? sender : receiver).Receive(packet) is Exported message)
                {
                    arrived.Add(message);
                }
            }

            sender.Tick();
        }

        Assert.True(sender.IsFlushed);
        Assert.Equal(messages.Select(message => message.Ticket), arrived.Select(message => message.Ticket));
        Assert.All(messages.Zip(arrived), pair => Assert.True(pair.First.Bytes.AsSpan().SequenceEqual(pair.Second.Bytes)));
    }

    [Fact]
    public void ACutLinkIsAvoidedAndNamedOnceAndUsedAgainWhenItIsMended()
    {
        var network = new Network { Passes = packet => packet.IsRelayed };
        network.Send(ticks: 100);
        Assert.Equal([false], network.Changes);

        network.Passes = _ => true;
        network.Send(ticks: 100);

        Assert.Equal([false, true], network.Changes);
        Assert.Equal(Enumerable.Range(0, 200).Select(ticket => (long)ticket), network.Arrived);
        Assert.False(network.Last!.IsRelayed);
    }

    [Fact]
    public void APeerThatWasOnlyBusyKeepsItsDirectLink()
    {
        var network = new Network { IsPaused = true };
        network.Send(ticks: 8);

        network.IsPaused = false;
        network.Send(ticks: 8);

        Assert.Empty(network.Changes);
        Assert.Equal(16, network.Arrived.Count);
    }

    [Theory]
    [InlineData("a", 12)]
    [InlineData("b", 12)]
    [InlineData("nobody", 0)]
    public void HeartbeatsShowSilenceInEitherDirection(string deaf, int silence)
    {
        var wire = new Queue<Packet>();
        var (a, b) = (new Link("a", "b", wire.Enqueue), new Link("b", "a", wire.Enqueue));
        for (var tick = 0; tick < 12; tick++)
        {
            a.Beat();
            while (wire.TryDequeue(out var packet))
            {
                Assert.Null(packet.To == deaf ? null : (packet.To == "a" ? a : b).Receive(packet));
            }

            a.Tick();
        }

        Assert.Equal(silence, a.SilentTicks);
    }

    /// <summary>A sender with a detour, which sends one message a tick, and its peer.</summary>
    private sealed class Network
    {
        private readonly Queue<Packet> wire = [];
        private readonly Link sender;
        private readonly Link receiver;
        private int tickets;

        public Network() => (sender, receiver) = (new("a", "b", wire.Enqueue, new Detour(Changes.Add)), new("b", "a", wire.Enqueue));

        public Func<Packet, bool> Passes { get; set; } = _ => true;

        public bool IsPaused { get; set; }

        public List<bool> Changes { get; } = [];

        public List<long> Arrived { get; } = [];

        public Packet? Last { get; private set; }

        public void Send(int ticks)
        {
            for (var tick = 0; tick < ticks; tick++)
            {
                sender.Send(new Imported(tickets++));
                Carry();
                sender.Tick();
                Carry();
            }
        }

        private void Carry()
        {
            while (!IsPaused && wire.TryDequeue(out var packet))
            {
                if (Passes(packet) && (packet.To == "a" ? sender : receiver).Receive(packet) is Imported message)
                {
                    Arrived.Add(message.Ticket);
                    Last = packet;
                }
            }
        }
    }
}
