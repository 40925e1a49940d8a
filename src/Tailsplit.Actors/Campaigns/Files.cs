using System.Text.Json;

namespace Tailsplit.Actors.Campaigns;

/// <summary>A file that appears under its name whole or not at all.</summary>
internal sealed class NewFile(string path) : IDisposable
{
    public const string Suffix = ".tmp";

    public FileStream Stream { get; } = new(path + Suffix, FileMode.Create, FileAccess.Write, FileShare.Read, 1 << 16);

    public static void Write(string path, ReadOnlySpan<byte> bytes, bool durable = true)
    {
        using var file = new NewFile(path);
        file.Stream.Write(bytes);
        file.Keep(durable);
    }

    /// <summary>To survive a power cut, the name also needs <see cref="Disk.SyncFolder"/>.</summary>
    public void Keep(bool durable = true)
    {
        Stream.Flush(durable);
        Stream.Dispose();
        File.Move(path + Suffix, path, overwrite: true);
    }

    public void Dispose()
    {
        // On a full disk, closing tries once more to write the buffer.
        Files.Try(Stream.Dispose);
        Files.Try(() => File.Delete(path + Suffix));
    }
}

internal static class Files
{
    /// <summary>Whether the cause lies in the disk or in a file's contents.</summary>
    public static bool IsFault(Exception exception) =>
        exception is IOException or UnauthorizedAccessException or InvalidDataException or JsonException;

    /// <summary>For what the campaign can do without, such as tidying up.</summary>
    public static bool Try(Action action)
    {
        try
        {
            action();
            return true;
        }
        catch (Exception fault) when (IsFault(fault))
        {
            return false;
        }
    }
}
