using System.Buffers.Binary;
using System.IO.Hashing;
using Tailsplit.Storage;

namespace Tailsplit.Actors.Campaigns;

/// <summary>A data file is a run of records, each with its length and XXH3 checksum, and an empty one to mark the end.</summary>
internal static class Records
{
    private const int HeaderBytes = 12;

    public static void Add(this NewFile file, ReadOnlySpan<byte> record)
    {
        Span<byte> header = stackalloc byte[HeaderBytes];
        BinaryPrimitives.WriteInt32LittleEndian(header, record.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(header[4..], XxHash3.HashToUInt64(record));
        file.Stream.Write(header);
        file.Stream.Write(record);
    }

    public static void End(this NewFile file)
    {
        file.Add([]);
        file.Keep();
    }

    public static void Write<T>(string path, IEnumerable<T> values, StoredForm<T> form)
    {
        using var file = new NewFile(path);
        foreach (var value in values)
        {
            file.Add(form.ToBytes(value));
        }

        file.End();
    }

    public static void Join(string path, IEnumerable<string> parts)
    {
        using var file = new NewFile(path);
        foreach (var record in parts.SelectMany(Read))
        {
            file.Add(record);
        }

        file.End();
    }

    /// <summary>Throws if the file is damaged.</summary>
    public static void Check(string path) => _ = Read(path).Count();

    /// <summary>Gives all of the file's values or none, and never holds them all.</summary>
    public static IEnumerable<T> Read<T>(string path, StoredForm<T> form)
    {
        Check(path);
        return Read(path).Select(record => form.FromBytes(record, path));
    }

    /// <summary>Reads one record at a time, and throws on reaching any damage.</summary>
    public static IEnumerable<byte[]> Read(string path)
    {
        using var stream = File.OpenRead(path);
        var (header, size) = (new byte[HeaderBytes], stream.Length);
        while (true)
        {
            stream.ReadExactly(header);
            var length = BinaryPrimitives.ReadInt32LittleEndian(header);
            var record =
                length >= 0 && length <= size - stream.Position
                    ? GC.AllocateUninitializedArray<byte>(length)
                    : throw new EndOfStreamException();
            stream.ReadExactly(record);
            if (XxHash3.HashToUInt64(record) != BinaryPrimitives.ReadUInt64LittleEndian(header.AsSpan(4)))
            {
                throw new InvalidDataException("The checksum is wrong.");
            }

            if (length == 0)
            {
                yield break;
            }

            yield return record;
        }
    }
}
