namespace Tailsplit.Models.Program;

/// <summary>Work on folders of restart files.</summary>
internal static class StateFiles
{
    private const int Deepest = 32;

    public static bool IsFault(Exception exception) => exception is IOException or UnauthorizedAccessException;

    /// <summary>Every file, link and empty folder, with its path from the root.</summary>
    public static IEnumerable<(string Path, FileSystemInfo Info)> Within(string root, bool followLinks = false) =>
        Within(new DirectoryInfo(root), "", followLinks, 0);

    /// <summary>
    /// Copies the wanted files, and gives their size. A start folder's links are followed, since a call must not write through them.
    /// </summary>
    public static long Copy(string from, string to, Func<string, bool> wanted, bool isStart = false)
    {
        var bytes = 0L;
        foreach (var (path, info) in Within(from, isStart).Where(file => wanted(file.Path)))
        {
            var copy = Path.Join(to, path);
            if (path.Contains(Path.DirectorySeparatorChar))
            {
                Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            }

            if (!isStart && IsLink(info))
            {
                File.CreateSymbolicLink(copy, info.LinkTarget!);
            }
            else if (info is FileInfo file)
            {
                bytes += file.CopyTo(copy).Length;
                if (isStart && !OperatingSystem.IsWindows())
                {
                    File.SetUnixFileMode(copy, File.GetUnixFileMode(copy) | UnixFileMode.UserWrite);
                }
            }
            else
            {
                Directory.CreateDirectory(copy);
            }
        }

        return bytes;
    }

    /// <summary>Deletes whatever is not wanted, makes the rest durable if asked, and gives its size.</summary>
    public static long Settle(string folder, Func<string, bool> wanted, bool durable)
    {
        var (bytes, parents) = (0L, new HashSet<string>());
        foreach (var (path, info) in Within(folder).ToArray())
        {
            if (!wanted(path))
            {
                info.Delete();
                continue;
            }

            for (var parent = Path.GetDirectoryName(path); parent is { Length: > 0 }; parent = Path.GetDirectoryName(parent))
            {
                parents.Add(parent);
            }

            if (IsLink(info))
            {
                // A link by full path into this folder would dangle once the folder has its lasting name.
                if (info.LinkTarget is { } target && target.StartsWith(folder + Path.DirectorySeparatorChar, StringComparison.Ordinal))
                {
                    info.Delete();
                    File.CreateSymbolicLink(info.FullName, Path.GetRelativePath(Path.GetDirectoryName(info.FullName)!, target));
                }
            }
            else if (info is FileInfo { Length: > 0 } file)
            {
                bytes += file.Length;
                if (durable)
                {
                    using var handle = File.OpenHandle(
                        file.FullName,
                        FileMode.Open,
                        OperatingSystem.IsWindows() ? FileAccess.Write : FileAccess.Read,
                        FileShare.ReadWrite
                    );
                    RandomAccess.FlushToDisk(handle);
                }
            }
        }

        foreach (var parent in parents.Where(_ => durable))
        {
            Disk.SyncFolder(Path.Join(folder, parent));
        }

        return bytes;
    }

    /// <summary>Gives a finished folder its name. False if another thread or node was first.</summary>
    public static bool Publish(string draft, string folder)
    {
        try
        {
            Directory.Move(draft, folder);
            return true;
        }
        catch (IOException) when (Directory.Exists(folder))
        {
            return false;
        }
    }

    /// <summary>Tidies up; whatever resists is left for the next sweep.</summary>
    public static void Delete(string folder)
    {
        try
        {
            if (Directory.Exists(folder))
            {
                Directory.Delete(folder, recursive: true);
            }
        }
        catch (Exception fault) when (IsFault(fault)) { }
    }

    private static bool IsLink(FileSystemInfo info) => info.Attributes.HasFlag(FileAttributes.ReparsePoint);

    private static IEnumerable<(string Path, FileSystemInfo Info)> Within(DirectoryInfo folder, string path, bool followLinks, int depth)
    {
        var entries =
            depth <= Deepest
                ? folder.GetFileSystemInfos()
                : throw new IOException($"folders are nested more than {Deepest} deep, or links form a loop, at {folder.FullName}");
        return entries.Length == 0 && depth > 0
            ? [(path, folder)]
            : entries.SelectMany(info =>
                info is DirectoryInfo inner && (followLinks || !IsLink(info))
                    ? Within(inner, Path.Join(path, info.Name), followLinks, depth + 1)
                    : [(Path.Join(path, info.Name), info)]
            );
    }
}
