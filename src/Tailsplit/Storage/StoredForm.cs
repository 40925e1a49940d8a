using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Tailsplit.Storage;

/// <summary>Turns a value into the bytes of its stored record, and back.</summary>
internal sealed class StoredForm<T>(Func<T, byte[]> write, Func<ReadOnlySpan<byte>, T> read)
{
    public byte[] ToBytes(T value) => write(value);

    /// <summary>
    /// Reads bytes whose checksum holds. If they are not understood they are not damaged but foreign, and must not be redone.
    /// </summary>
    /// <exception cref="ProblemException">The record is not one that this version knows.</exception>
    public T FromBytes(ReadOnlySpan<byte> bytes, string path)
    {
        try
        {
            return read(bytes);
        }
        catch (Exception fault) when (fault is JsonException or NotSupportedException)
        {
            var where = (fault as JsonException)?.Path is { } field ? $", at {field}" : "";
            throw new ProblemException(
                $"{path}: the file holds a record that Tailsplit {Versions.Release} does not know{where}. "
                    + "Use the version that wrote it, or a newer one."
            );
        }
    }
}

internal static class StoredForm
{
    /// <summary>The record's metadata is built on first use, since a short run needs few of them.</summary>
    public static StoredForm<T> Of<T, TRecord>(Func<JsonTypeInfo<TRecord>> type, Func<T, TRecord> store, Func<TRecord, T> load) =>
        new(
            value => JsonSerializer.SerializeToUtf8Bytes(store(value), type()),
            bytes => load(JsonSerializer.Deserialize(bytes, type()) ?? throw new JsonException())
        );
}
