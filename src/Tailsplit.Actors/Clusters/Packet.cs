using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;

namespace Tailsplit.Actors.Clusters;

/// <summary>The only message of ours that crosses the network: a numbered part of a longer one, or a receipt.</summary>
/// <param name="From">The sending node.</param>
/// <param name="To">The receiving node, so that a later process at the same address ignores it.</param>
/// <param name="Kind">What it holds.</param>
/// <param name="Number">A part's place among all those sent to this node; in a receipt, how many have arrived.</param>
/// <param name="Bytes">The part.</param>
/// <param name="IsRelayed">Whether it goes from one worker to another by way of the coordinator.</param>
internal sealed record Packet(string From, string To, PacketKind Kind, long Number, ReadOnlyMemory<byte> Bytes, bool IsRelayed = false)
{
    /// <summary>Akka drops a larger message without telling its sender.</summary>
    public const int FrameBytes = 128_000;
    public const int MostBytes = 120_000;
}

internal enum PacketKind : byte
{
    Part,
    LastPart,
    Receipt,
    Heartbeat,
}

internal sealed class PacketSerializer(ExtendedActorSystem actors) : Serializer(actors)
{
    public override int Identifier => 7400;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj)
    {
        var packet = (Packet)obj;
        using var stream = new MemoryStream(packet.Bytes.Length + 256);
        using var writer = new BinaryWriter(stream);
        writer.Write(packet.From);
        writer.Write(packet.To);
        writer.Write((byte)packet.Kind);
        writer.Write(packet.Number);
        writer.Write(packet.IsRelayed);
        writer.Write(packet.Bytes.Span);
        return stream.ToArray();
    }

    public override object FromBinary(byte[] bytes, Type type)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var (from, to, kind) = (reader.ReadString(), reader.ReadString(), (PacketKind)reader.ReadByte());
        var (number, isRelayed) = (reader.ReadInt64(), reader.ReadBoolean());
        return new Packet(from, to, kind, number, bytes.AsMemory((int)reader.BaseStream.Position), isRelayed);
    }
}

/// <summary>Stands in for Akka's JSON serialiser, which would build whatever type a peer names.</summary>
internal sealed class RefusingSerializer(ExtendedActorSystem actors) : Serializer(actors)
{
    /// <summary>Akka hands over the settings of the serialiser that this one replaces.</summary>
    public RefusingSerializer(ExtendedActorSystem actors, Akka.Configuration.Config _)
        : this(actors) { }

    public override int Identifier => 1;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) => throw new SerializationException($"{obj.GetType()} has no serialiser of its own.");

    public override object FromBinary(byte[] bytes, Type type) =>
        throw new SerializationException("Messages without a serialiser of their own are refused.");
}
