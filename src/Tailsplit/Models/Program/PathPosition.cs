using System.Runtime.InteropServices;
using Tailsplit.Engine;

namespace Tailsplit.Models.Program;

/// <summary>A stored state, and what the next call from it needs to know.</summary>
/// <param name="Name">The state.</param>
/// <param name="History">The digest of its record.</param>
/// <param name="Clock">The calls since t = 0. Unlike a particle's step, it is not reset when a cycle begins.</param>
/// <param name="Bytes">The size of its files.</param>
internal readonly record struct Position(StateName Name, ulong History, int Clock, long Bytes)
{
    public static Position Read(BinaryReader reader) =>
        new(StateName.Read(reader), reader.ReadUInt64(), reader.ReadInt32(), reader.ReadInt64());

    public void Write(BinaryWriter writer)
    {
        Name.Write(writer);
        writer.Write(History);
        writer.Write(Clock);
        writer.Write(Bytes);
    }
}

/// <summary>A particle as it was at one state of its path.</summary>
internal sealed record PathPoint(Position Position, double[] State, double Score, double Peak, int Step, Marks Marks)
{
    /// <inheritdoc cref="PathPosition.Window"/>
    public double[] Window { get; init; } = [];
}

/// <summary>The payload of an external program's particle: the states that it refers to.</summary>
/// <param name="Position">Its stored state.</param>
internal sealed record PathPosition(Position Position)
{
    /// <summary>Where a traced path began.</summary>
    public StateName? Root { get; init; }

    /// <summary>The states of an explored path that beat all scores before them: a clone can branch from no others.</summary>
    public PathPoint[] Records { get; init; } = [];

    /// <summary>Whether the level has passed the stored state, so that nothing will start from it.</summary>
    public bool IsPassed { get; init; }

    /// <summary>What the path's <see cref="TrailingWindow"/> holds at that state.</summary>
    public double[] Window { get; init; } = [];

    public IEnumerable<StateName> Living =>
        Records.Select(record => (StateName?)record.Position.Name).Append(Root).Append(IsPassed ? null : Position.Name).OfType<StateName>();

    public static IEnumerable<StateName> LivingIn(Block block) =>
        Enumerable
            .Range(0, block.Count)
            .Where(index => block.Particles[index].Weight > 0)
            .SelectMany(index => FromBytes(block.Payloads![index]!).Living);

    public static PathPosition FromBytes(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var position = new PathPosition(Position.Read(reader))
        {
            IsPassed = reader.ReadBoolean(),
            Root = reader.ReadBoolean() ? StateName.Read(reader) : null,
            Records =
            [
                .. Enumerable
                    .Range(0, reader.ReadInt32())
                    .Select(_ => new PathPoint(
                        Position.Read(reader),
                        ReadNumbers(reader),
                        reader.ReadDouble(),
                        reader.ReadDouble(),
                        reader.ReadInt32(),
                        PackedParticle.Decode(reader.ReadInt32())
                    )),
            ],
        };

        // Only a path with a window has more.
        return reader.BaseStream.Position == bytes.Length
            ? position
            : position with
            {
                Window = ReadNumbers(reader),
                Records = [.. position.Records.Select(record => record with { Window = ReadNumbers(reader) })],
            };
    }

    public byte[] ToBytes()
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        Position.Write(writer);
        writer.Write(IsPassed);
        writer.Write(Root is not null);
        Root?.Write(writer);
        writer.Write(Records.Length);
        foreach (var record in Records)
        {
            record.Position.Write(writer);
            WriteNumbers(writer, record.State);
            writer.Write(record.Score);
            writer.Write(record.Peak);
            writer.Write(record.Step);
            writer.Write((int)PackedParticle.Encode(record.Marks));
        }

        double[][] windows = [Window, .. Records.Select(record => record.Window)];
        if (Array.Exists(windows, window => window.Length > 0))
        {
            Array.ForEach(windows, window => WriteNumbers(writer, window));
        }

        return stream.ToArray();
    }

    private static double[] ReadNumbers(BinaryReader reader) =>
        MemoryMarshal.Cast<byte, double>(reader.ReadBytes(sizeof(double) * reader.ReadInt32())).ToArray();

    private static void WriteNumbers(BinaryWriter writer, double[] numbers)
    {
        writer.Write(numbers.Length);
        writer.Write(MemoryMarshal.AsBytes(numbers.AsSpan()));
    }
}
