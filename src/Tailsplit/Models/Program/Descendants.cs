using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace Tailsplit.Models.Program;

/// <summary>Finds and ends whatever calls have started. It works only on Linux, which alone shows a process's environment.</summary>
internal static partial class Descendants
{
    /// <summary>Descendants inherit this variable, which identifies them even after their parents have gone.</summary>
    public const string Variable = "TAILSPLIT_CALL";
    private const int Terminate = 15;
    private const int Kill = 9;

    /// <summary>A launcher such as mpirun or srun gets this long to end its ranks on other nodes, which it cannot do once killed.</summary>
    private const int GraceSeconds = 2;

    /// <summary>Processes may be born while their parents are being killed, but not without end.</summary>
    private const int MostRounds = 100;

    /// <summary>
    /// Reads until this process closes the pipe, which the system does however it ends. $1 is the mark, and $2 the grace.
    /// </summary>
    private const string Watch = """
        trap '' HUP INT TERM
        read -r nothing
        for signal in TERM KILL KILL; do
          marked=$(grep -lsF "$1" /proc/[0-9]*/environ | cut -d/ -f3)
          [ -n "$marked" ] || exit
          kill -s $signal $marked
          sleep "$2"
        done
        """;

    private static readonly TimeSpan LookEvery = TimeSpan.FromMilliseconds(10);
    private static readonly string Owner = Guid.NewGuid().ToString("N");
    private static readonly Lock Gate = new();
    private static Process? watchdog;

    /// <summary>Marks a program that is about to start, and sees to it that it does not outlive this process.</summary>
    public static void Mark(ProcessStartInfo start, string mark)
    {
        start.Environment[Variable] = Owner + mark;
        lock (Gate)
        {
            if (OperatingSystem.IsLinux() && watchdog is not { HasExited: false })
            {
                watchdog?.Dispose();
                watchdog = StartWatchdog();
            }
        }
    }

    /// <summary>Ends every process whose mark begins like this, and their children.</summary>
    public static void End(string mark)
    {
        var doomed = OperatingSystem.IsLinux() ? Find(mark) : [];
        if (doomed.Count == 0)
        {
            return;
        }

        doomed.ForEach(id => Signal(id, Terminate));
        for (var waited = Stopwatch.StartNew(); doomed.Count > 0 && waited.Elapsed.TotalSeconds < GraceSeconds; doomed.RemoveAll(HasEnded))
        {
            Thread.Sleep(LookEvery);
        }

        doomed.AddRange(Find(mark));
        for (var round = 0; doomed.Count > 0 && round < MostRounds; round++, doomed = Find(mark))
        {
            doomed.ForEach(id => Signal(id, Kill));
        }
    }

    private static Process? StartWatchdog()
    {
        try
        {
            return Process.Start(
                new ProcessStartInfo("/bin/sh", ["-c", Watch, "tailsplit-watchdog", $"{Variable}={Owner}", $"{GraceSeconds}"])
                {
                    WorkingDirectory = "/",
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            );
        }
        catch (Win32Exception)
        {
            // The program may need no shell, and can run without.
            return null;
        }
    }

    private static List<int> Find(string mark)
    {
        var entry = Encoding.UTF8.GetBytes($"{Variable}={Owner}{mark}");
        var all = Directory
            .EnumerateDirectories("/proc")
            .Select(folder => int.TryParse(Path.GetFileName(folder), CultureInfo.InvariantCulture, out var id) ? id : 0)
            .Where(id => id > 0)
            .ToArray();
        var found = all.Where(id => Read(id, "environ").AsSpan().IndexOf(entry) >= 0).ToList();

        // A child may have been given an environment without the mark.
        var children = (found.Count > 0 ? all.Except(found) : []).ToLookup(ParentOf);
        for (var index = 0; index < found.Count; index++)
        {
            found.AddRange(children[found[index]]);
        }

        return found;
    }

    private static bool HasEnded(int id) => ParentOf(id) is null;

    /// <summary>Null if the process has ended. Its state and its parent follow its name, which may hold anything.</summary>
    private static int? ParentOf(int id) =>
        Encoding.UTF8.GetString(Read(id, "stat")).Split(") ")[^1].Split(' ') is [not "Z", var parent, ..]
            ? int.Parse(parent, CultureInfo.InvariantCulture)
            : null;

    private static byte[] Read(int id, string file)
    {
        try
        {
            return File.ReadAllBytes($"/proc/{id}/{file}");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // It is another user's, or has just ended.
            return [];
        }
    }

    [LibraryImport("libc", EntryPoint = "kill")]
    private static partial void Signal(int id, int signal);
}
