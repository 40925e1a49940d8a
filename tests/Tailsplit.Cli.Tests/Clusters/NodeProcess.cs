using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;

namespace Tailsplit.Cli.Tests.Clusters;

/// <summary>The real program in a process of its own, which a test may signal or kill.</summary>
internal sealed class NodeProcess : IDisposable
{
    private readonly Process process;
    private readonly ConcurrentQueue<string> errors = [];
    private readonly Task<string> output;
    private bool isExpectedToEnd;

    public NodeProcess(ProcessStartInfo start)
    {
        // A test runner that a script starts with & ignores SIGINT, and its children would too.
        if (OperatingSystem.IsLinux())
        {
            start.ArgumentList.Insert(0, start.FileName);
            start.ArgumentList.Insert(0, "--default-signal=INT");
            start.FileName = "env";
        }

        (start.RedirectStandardOutput, start.RedirectStandardError) = (true, true);
        process = Process.Start(start)!;
        process.ErrorDataReceived += (_, line) => errors.Enqueue(line.Data ?? "");
        process.BeginErrorReadLine();
        output = process.StandardOutput.ReadToEndAsync();
    }

    public static string Program { get; } = Path.Combine(AppContext.BaseDirectory, "Tailsplit.Cli.dll");

    public int Id => process.Id;

    /// <summary>Whether it ended though the test neither killed it nor waited for that.</summary>
    public bool HasQuit => !isExpectedToEnd && process.HasExited;

    public string Errors => string.Join('\n', errors);

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", "kill -s \"$0\" \"$1\"", name, process.Id.ToString(CultureInfo.InvariantCulture)]);
        kill.WaitForExit();
    }

    /// <summary>As kill -9 does.</summary>
    public void Kill()
    {
        isExpectedToEnd = true;
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
    }

    /// <returns>The standard output.</returns>
    public async Task<string> ExitsAsync(int code)
    {
        isExpectedToEnd = true;
        await process
            .WaitForExitAsync(TestContext.Current.CancellationToken)
            .WaitAsync(TestCluster.Patience, TestContext.Current.CancellationToken);
        Assert.True(process.ExitCode == code, $"Exit code {process.ExitCode}, not {code}:\n{Errors}");
        return await output;
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }
}
