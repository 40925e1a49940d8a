using System.Runtime.InteropServices;

namespace Tailsplit.Stages;

/// <summary>A block as bytes, for checkpoints, messages and plans.</summary>
internal static class BlockCodec
{
    public static byte[] ToBytes(this Block block)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(block.Width);
        writer.Write(block.Count);
        writer.Write(block.Payloads is not null);
        writer.Write(block.Trails is not null);
        writer.Write(MemoryMarshal.AsBytes(block.Particles));
        writer.Write(MemoryMarshal.AsBytes(block.States));
        for (var index = 0; index < block.Count; index++)
        {
            if (block.Payloads is { } payloads)
            {
                Write(writer, payloads[index]);
            }

            if (block.Trails is { } trails)
            {
                Write(writer, trails[index]);
            }
        }

        return stream.ToArray();
    }

    public static Block FromBytes(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var (width, count) = (reader.ReadInt32(), reader.ReadInt32());
        var block = new Block(width, count, reader.ReadBoolean(), reader.ReadBoolean());
        block.Extend(count);
        reader.ReadExactly(MemoryMarshal.AsBytes(block.Particles));
        reader.ReadExactly(MemoryMarshal.AsBytes(block.States));
        for (var index = 0; index < count; index++)
        {
            block.Payloads?[index] = ReadBytes(reader);
            block.Trails?[index] = ReadTrail(reader, width);
        }

        return block;
    }

    private static void Write(BinaryWriter writer, byte[]? bytes)
    {
        writer.Write(bytes?.Length ?? -1);
        writer.Write(bytes ?? []);
    }

    private static void Write(BinaryWriter writer, Trail? trail)
    {
        var legs = trail?.Legs();
        writer.Write(legs?.Count ?? -1);
        if (trail is null || legs is null)
        {
            return;
        }

        writer.Write(MemoryMarshal.AsBytes(trail.Root.AsSpan()));
        Write(writer, trail.Payload);
        writer.Write(trail.RootStep);
        foreach (var leg in legs)
        {
            writer.Write(leg.Key);
            writer.Write(leg.Steps);
            writer.Write(leg.Branched);
        }
    }

    private static byte[]? ReadBytes(BinaryReader reader) => reader.ReadInt32() is >= 0 and var length ? reader.ReadBytes(length) : null;

    private static Trail? ReadTrail(BinaryReader reader, int width)
    {
        var legs = reader.ReadInt32();
        if (legs < 0)
        {
            return null;
        }

        var root = new double[width];
        reader.ReadExactly(MemoryMarshal.AsBytes(root.AsSpan()));
        var trail = new Trail(root, ReadBytes(reader), reader.ReadInt32(), null);
        for (var leg = 0; leg < legs; leg++)
        {
            trail = trail.Then(reader.ReadUInt64(), reader.ReadInt32(), reader.ReadBoolean());
        }

        return trail;
    }
}
