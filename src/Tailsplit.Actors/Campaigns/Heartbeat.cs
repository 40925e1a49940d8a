using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace Tailsplit.Actors.Campaigns;

/// <summary>A file that a running coordinator keeps changing. It shows that to every node, whatever their locks and clocks.</summary>
/// <remarks>It has three lines: the machine, the process, and the time by that machine's clock.</remarks>
internal sealed class Heartbeat : IDisposable
{
    private static readonly TimeSpan Every = TimeSpan.FromSeconds(1);

    /// <summary>A busy file server may swallow a few beats.</summary>
    private static readonly TimeSpan Silence = 5 * Every;
    private readonly ManualResetEventSlim ended = new();
    private readonly Thread beating;
    private readonly string path;

    public Heartbeat(Layout layout)
    {
        path = Path.GetFullPath(layout.Heartbeat);
        Beat();
        beating = new Thread(() =>
        {
            while (!ended.Wait(Every))
            {
                Beat();
            }
        })
        {
            IsBackground = true,
            Name = "heartbeat",
        };
        beating.Start();
    }

    /// <summary>Containers may share a host name, and yet not see each other's processes.</summary>
    private static string Machine => $"{Environment.MachineName} {new FileInfo("/proc/self/ns/pid").LinkTarget}";

    /// <returns>Whether a coordinator is running; null if one has gone quiet and may be dead or suspended.</returns>
    public static bool? Listen(Layout layout)
    {
        var first = Read(layout);
        if (first.Split('\n') is [var machine, var process, var time] && machine == Machine)
        {
            if (int.TryParse(process, CultureInfo.InvariantCulture, out var id) && !Exists(id))
            {
                return false;
            }

            if (long.TryParse(time, CultureInfo.InvariantCulture, out var ticks) && Math.Abs(DateTime.UtcNow.Ticks - ticks) < Silence.Ticks)
            {
                return true;
            }
        }

        for (var waited = Stopwatch.StartNew(); File.Exists(layout.Heartbeat); Thread.Sleep(Every / 10))
        {
            if (Read(layout) is { Length: > 0 } now && now != first)
            {
                return true;
            }

            if (waited.Elapsed > Silence)
            {
                return null;
            }
        }

        return false;
    }

    public void Dispose()
    {
        ended.Set();
        beating.Join();
        ended.Dispose();
        Files.Try(() => File.Delete(path));
    }

    private static string Read(Layout layout)
    {
        var text = "";
        Files.Try(() =>
        {
            using var reader = new StreamReader(
                File.Open(layout.Heartbeat, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
            );
            text = reader.ReadToEnd();
        });
        return text;
    }

    private static bool Exists(int process)
    {
        try
        {
            // One that is dead, and not yet collected by its parent, has no memory.
            using var found = Process.GetProcessById(process);
            return found.WorkingSet64 > 0;
        }
        catch (Exception fault) when (fault is ArgumentException or InvalidOperationException)
        {
            // The second means that the system hides other users' processes.
            return fault is InvalidOperationException;
        }
    }

    /// <summary>Written in place, which a full disk allows, and closed, which is when NFS passes it on.</summary>
    private void Beat() =>
        Files.Try(() =>
        {
            var beat = Encoding.UTF8.GetBytes(
                string.Create(CultureInfo.InvariantCulture, $"{Machine}\n{Environment.ProcessId}\n{DateTime.UtcNow.Ticks}")
            );
            using var file = File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite);
            RandomAccess.Write(file, beat, 0);
            RandomAccess.SetLength(file, beat.Length);
        });
}
