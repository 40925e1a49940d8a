using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Tailsplit;

/// <summary>What .NET lacks for writes that survive a power cut.</summary>
internal static partial class Disk
{
    /// <summary>Makes the folder's entries durable. .NET cannot open a folder, and Windows has no need to.</summary>
    public static void SyncFolder(string folder)
    {
        const int CloseOnExec = 0x80000;
        if (!OperatingSystem.IsWindows() && Open(folder, OperatingSystem.IsLinux() ? CloseOnExec : 0) is >= 0 and var descriptor)
        {
            using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
            RandomAccess.FlushToDisk(handle);
        }
    }

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);
}
