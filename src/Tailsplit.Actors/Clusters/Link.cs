using System.Buffers;
using Tailsplit.Actors.Workers;

namespace Tailsplit.Actors.Clusters;

/// <summary>Carries messages of any size to and from one peer, once each and in order, over a network that may drop packets.</summary>
/// <param name="self">This node.</param>
/// <param name="peer">The other.</param>
/// <param name="transmit">Puts a packet on the network.</param>
/// <param name="detour">Null if there is no other way to the peer.</param>
internal sealed class Link(string self, string peer, Action<Packet> transmit, Detour? detour = null)
{
    private const int Window = 16;
    private const int TicksToRepeat = 3;

    /// <summary>No packet has this number, so a peer answers it with a receipt and nothing else.</summary>
    private const long Probe = -1;
    private readonly Queue<Packet> unsent = [];
    private readonly Queue<(Packet Packet, long Tick)> unconfirmed = [];
    private ArrayBufferWriter<byte>? arriving;
    private long sent;
    private long received;
    private long ticks;

    /// <summary>How many ticks have passed with packets out and no new receipt.</summary>
    public int SilentTicks { get; private set; }

    public bool IsFlushed => unconfirmed.Count == 0;

    public void Send(Message message)
    {
        var bytes = Wire.ToBytes(message);
        for (var start = 0; start < bytes.Length; start += Packet.MostBytes)
        {
            var length = Math.Min(Packet.MostBytes, bytes.Length - start);
            var kind = start + length == bytes.Length ? PacketKind.LastPart : PacketKind.Part;
            unsent.Enqueue(new Packet(self, peer, kind, sent++, bytes.AsMemory(start, length)));
        }

        Pump();
    }

    /// <summary>Gives an idle link something to confirm, so that silence in either direction shows.</summary>
    public void Beat()
    {
        if (IsFlushed)
        {
            unsent.Enqueue(new Packet(self, peer, PacketKind.Heartbeat, sent++, default));
            Pump();
        }
    }

    /// <returns>The message that this packet completes, if any.</returns>
    public Message? Receive(Packet packet)
    {
        if (packet.Kind == PacketKind.Receipt)
        {
            Confirm(packet);
            return null;
        }

        // A receipt goes back the way that its packet came.
        var isNext = packet.Number == received;
        transmit(new Packet(self, peer, PacketKind.Receipt, isNext ? ++received : received, default, packet.IsRelayed));
        if (!isNext || packet.Kind == PacketKind.Heartbeat)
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
        ticks++;
        if (detour?.Tick() is true)
        {
            transmit(new Packet(self, peer, PacketKind.Heartbeat, Probe, default));
        }

        if (!unconfirmed.TryPeek(out var oldest))
        {
            return;
        }

        var startsRace = ticks - oldest.Tick >= TicksToRepeat && detour?.TryRace() is true;
        if (++SilentTicks % TicksToRepeat == 0 || startsRace)
        {
            foreach (var (packet, _) in unconfirmed)
            {
                Transmit(packet);
            }
        }
    }

    private void Confirm(Packet receipt)
    {
        for (; unconfirmed.TryPeek(out var first) && first.Packet.Number < receipt.Number; SilentTicks = 0)
        {
            unconfirmed.Dequeue();
        }

        if (IsFlushed)
        {
            detour?.Flushed(receipt.IsRelayed);
        }

        Pump();
    }

    /// <summary>The route changes only while nothing is out, so that no packet overtakes another.</summary>
    private void Pump()
    {
        while (detour?.Route != Route.Both && unconfirmed.Count < Window && unsent.TryDequeue(out var packet))
        {
            unconfirmed.Enqueue((packet, ticks));
            Transmit(packet);
        }
    }

    private void Transmit(Packet packet)
    {
        if (detour?.Route != Route.Relayed)
        {
            transmit(packet);
        }

        if (detour?.Route is Route.Relayed or Route.Both)
        {
            transmit(packet with { IsRelayed = true });
        }
    }
}
