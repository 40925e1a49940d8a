using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Tailsplit;

/// <summary>A lock on a file, which the system frees however the process ends. Where there are no locks, everyone gets one.</summary>
/// <remarks>The command turns off .NET's own locking, which would lock every file that is read, so this asks for its lock itself.</remarks>
internal sealed partial class FileLock : IDisposable
{
    private const int Shared = 1;
    private const int Exclusive = 2;
    private const int NoWait = 4;
    private const int Unlock = 8;
    private const int SharingViolation = unchecked((int)0x80070020);
    private readonly SafeFileHandle file;

    private FileLock(SafeFileHandle file) => this.file = file;

    /// <summary>The one error that means that another has the lock.</summary>
    private static int Busy =>
        OperatingSystem.IsWindows() ? SharingViolation
        : OperatingSystem.IsLinux() ? 11
        : 35;

    /// <returns>Null if another has the lock.</returns>
    public static FileLock? TryTake(string path, bool isExclusive)
    {
        try
        {
            var file = isExclusive
                ? File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None)
                : File.OpenHandle(path);
            if (
                OperatingSystem.IsWindows()
                || Flock(file, (isExclusive ? Exclusive : Shared) | NoWait) == 0
                || Marshal.GetLastPInvokeError() != Busy
            )
            {
                return new FileLock(file);
            }

            file.Dispose();
            return null;
        }
        catch (IOException fault) when (fault.HResult == Busy)
        {
            return null;
        }
    }

    /// <summary>Closing alone would leave the lock with any child process that is just being started.</summary>
    public void Dispose()
    {
        _ = file.IsClosed || OperatingSystem.IsWindows() ? 0 : Flock(file, Unlock);
        file.Dispose();
    }

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    private static partial int Flock(SafeFileHandle file, int operation);
}
