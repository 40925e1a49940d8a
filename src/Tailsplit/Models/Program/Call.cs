using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Tailsplit.Numerics;

namespace Tailsplit.Models.Program;

/// <summary>Names a state by the call that makes it, so that a job which is run again finds its calls made.</summary>
/// <param name="Job">The job's folder; empty for a start folder, whose index is the slot.</param>
/// <param name="Stage">The job's stage.</param>
/// <param name="Slot">The particle's place in that stage.</param>
/// <param name="Move">Which of the particle's calls in that stage, from 1.</param>
internal readonly record struct StateName(string Job, int Stage, int Slot, int Move)
{
    public bool IsStart => Job.Length == 0;

    public string Folder => string.Create(CultureInfo.InvariantCulture, $"{Stage}-{Slot}-{Move}");

    public static StateName OfStart(int index) => new("", 0, index, 0);

    public static StateName Read(BinaryReader reader) =>
        new(reader.ReadString(), reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32());

    public void Write(BinaryWriter writer)
    {
        writer.Write(Job);
        writer.Write(Stage);
        writer.Write(Slot);
        writer.Write(Move);
    }
}

/// <summary>One run of the program, which makes a state from its parent.</summary>
/// <param name="Name">The state that it makes.</param>
/// <param name="Parent">The state that it starts from.</param>
/// <param name="History">The parent's <see cref="CallRecord.Digest"/>: a record with another history is of another path.</param>
/// <param name="Seed">The program's seed.</param>
/// <param name="Clock">The calls since t = 0; negative during the burn-in.</param>
/// <param name="Branched">Whether it is a new particle's or a clone's first call.</param>
internal sealed record Call(StateName Name, StateName Parent, ulong History, int Seed, int Clock, bool Branched)
{
    private const int SlotBits = 20;
    private const uint Largest = int.MaxValue;

    /// <summary>A seed from 1 to 2^31 - 2. A permutation of stage and slot, chosen by the parent, so siblings never share one.</summary>
    public static int SeedOf(StreamKey job, StateName parent, int stage, int slot)
    {
        var key = parent
            .Job.Aggregate(job, (stream, letter) => stream.Child(letter))
            .Child(parent.Stage)
            .Child(parent.Slot)
            .Child(parent.Move);
        var seed = 1 + (uint)((((long)stage << SlotBits) + slot) % (Largest - 1));

        // Walking on along the cycle skips the two values that the commonest congruential generators take for 0.
        do
        {
            for (var round = 0; round < 4; round++)
            {
                seed = ((seed ^ (uint)key.Child(round).Value) * 0x2c1b3c6d) & Largest;
                seed ^= seed >> 15;
            }
        } while (seed is 0 or Largest);
        return (int)seed;
    }
}

/// <summary>A finished call. It outlives the state's files, since it is all that is needed to retrace a job.</summary>
/// <param name="Call">What was asked.</param>
/// <param name="Rows">The outputs, row after row.</param>
/// <param name="Bytes">The size of the state's files.</param>
internal sealed record CallRecord(Call Call, double[] Rows, long Bytes)
{
    private const int Check = sizeof(ulong);

    /// <summary>Stands for this call and all those before it on its path.</summary>
    public ulong Digest => BitConverter.ToUInt64(ToBytes().AsSpan(^Check));

    /// <summary>Null if the bytes are damaged.</summary>
    public static CallRecord? FromBytes(byte[] bytes)
    {
        if (bytes.Length <= Check || !SHA256.HashData(bytes.AsSpan(..^Check)).AsSpan(0, Check).SequenceEqual(bytes.AsSpan(^Check)))
        {
            return null;
        }

        using var reader = new BinaryReader(new MemoryStream(bytes));
        var call = new Call(
            StateName.Read(reader),
            StateName.Read(reader),
            reader.ReadUInt64(),
            reader.ReadInt32(),
            reader.ReadInt32(),
            reader.ReadBoolean()
        );
        var record = new CallRecord(call, new double[reader.ReadInt32()], reader.ReadInt64());
        reader.ReadExactly(MemoryMarshal.AsBytes(record.Rows.AsSpan()));
        return record;
    }

    public byte[] ToBytes()
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        Call.Name.Write(writer);
        Call.Parent.Write(writer);
        writer.Write(Call.History);
        writer.Write(Call.Seed);
        writer.Write(Call.Clock);
        writer.Write(Call.Branched);
        writer.Write(Rows.Length);
        writer.Write(Bytes);
        writer.Write(MemoryMarshal.AsBytes(Rows.AsSpan()));
        writer.Write(SHA256.HashData(stream.ToArray()).AsSpan(0, Check));
        return stream.ToArray();
    }
}

/// <summary>Makes calls and keeps their states. Several threads may use it at once.</summary>
internal interface ICalls : IDisposable
{
    /// <summary>The call's record, by running the program unless that has been done.</summary>
    /// <exception cref="SimulationException">Every try failed, or the disk did.</exception>
    CallRecord Make(Call call, CancellationToken cancellation);

    /// <summary>Deletes a state that no particle will start from.</summary>
    void Discard(StateName name);

    /// <summary>The record of a call that has been made; null if it is lost.</summary>
    CallRecord? Find(StateName name);

    /// <summary>Stands for the content of a state's files; empty if there are none.</summary>
    string Digest(StateName name) => "";

    /// <summary>Where a call's history lies within the campaign; null if none is kept.</summary>
    string? HistoryOf(StateName name) => null;

    /// <summary>Keeps a path's first and last states for the user, and gives their folder within the campaign, if there is one.</summary>
    string? Archive(IReadOnlyList<CallRecord> path);
}
