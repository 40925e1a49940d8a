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
}
