using System.Buffers;
using Tailsplit.Actors.Workers;

namespace Tailsplit.Actors.Clusters;

/// <summary>Carries messages of any size to and from one peer, once each and in order, over a network that may drop packets.</summary>
internal sealed class Link(string self, string peer, Action<Packet> transmit)
{
    private const int Window = 16;
    private const int TicksToRepeat = 3;
    private readonly Queue<Packet> unsent = [];
    private readonly Queue<Packet> unconfirmed = [];
    private ArrayBufferWriter<byte>? arriving;
    private long sent;
    private long received;

    /// <summary>How many ticks have passed with packets out and no new receipt.</summary>
    public int SilentTicks { get; private set; }

    public bool IsFlushed => unconfirmed.Count == 0;

    public void Send(Message message)
    {
        var bytes = Wire.ToBytes(message);
        for (var start = 0; start < bytes.Length; start += Packet.MostBytes)
        {
            var length = Math.Min(Packet.MostBytes, bytes.Length - start);
            unsent.Enqueue(
                new Packet(
                    self,
                    peer,
                    start + length == bytes.Length ? PacketKind.LastPart : PacketKind.Part,
                    sent++,
                    bytes.AsMemory(start, length)
                )
            );
        }

        Pump();
    }

    /// <returns>The message that this packet completes, if any.</returns>
    public Message? Receive(Packet packet)
    {
        if (packet.Kind == PacketKind.Receipt)
        {
            for (; unconfirmed.TryPeek(out var first) && first.Number < packet.Number; SilentTicks = 0)
            {
                unconfirmed.Dequeue();
            }

            Pump();
            return null;
        }

        var isNext = packet.Number == received;
        transmit(new Packet(self, peer, PacketKind.Receipt, isNext ? ++received : received, default));
        if (!isNext)
        {
            return null;
        }

        (arriving ??= new ArrayBufferWriter<byte>()).Write(packet.Bytes.Span);
        if (packet.Kind == PacketKind.Part)
        {
            return null;
        }

        var whole = arriving;
        arriving = null;
        return Wire.FromBytes(whole.WrittenSpan);
    }

    public void Tick()
    {
        if (!IsFlushed && ++SilentTicks % TicksToRepeat == 0)
        {
            foreach (var packet in unconfirmed)
            {
                transmit(packet);
            }
        }
    }

    private void Pump()
    {
        while (unconfirmed.Count < Window && unsent.TryDequeue(out var packet))
        {
            unconfirmed.Enqueue(packet);
            transmit(packet);
        }
    }
}
