using System.Diagnostics;
using System.Text.RegularExpressions;
using Tailsplit.Actors.Clusters;

namespace Tailsplit.Cli.Tests.Clusters;

/// <summary>A cluster on 127.0.0.1 with a campaign, and the processes that a test starts for it.</summary>
internal sealed class TestCluster : IDisposable
{
    /// <summary>Only there to end a test that hangs.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly DirectoryInfo root = Directory.CreateTempSubdirectory("tailsplit cluster ");
    private readonly List<NodeProcess> processes = [];

    public TestCluster()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "These tests send POSIX signals.");
        Port = FreePort.Find();
        ClusterFolder.Create(Folder, $"127.0.0.1:{Port}");
        File.WriteAllText(ProblemFile, MethodCase.Walk);
        Configure("akka.cluster.seed-node-timeout = 250ms\nakka.remote.retry-gate-closed-for = 100ms");
    }

    public int Port { get; }

    /// <summary>A coordinator in the test's own process, whose failure ends any wait.</summary>
    public Task<Result>? Running { get; set; }

    public string Folder => this["cluster"];

    public string Campaign => this["campaign"];

    public string ProblemFile => this["walk.toml"];

    /// <summary>The campaign's logs, over all resumes.</summary>
    public string Log =>
        Directory.Exists(this["campaign/logs"])
            ? string.Concat(Directory.GetFiles(this["campaign/logs"]).Order(StringComparer.Ordinal).Select(File.ReadAllText))
            : "";

    public string this[string name] => Path.Combine(root.FullName, name);

    public static Problem Walk { get; } = Problem.Parse(MethodCase.Walk);

    public string[] OnWorkers => ["--cluster", Folder, "--threads", "0"];

    public void Configure(string hocon) => File.AppendAllText(Path.Combine(Folder, ClusterFolder.SettingsFile), hocon + "\n");

    public NodeProcess Start(params string[] arguments) => Start(new ProcessStartInfo("dotnet", [NodeProcess.Program, .. arguments]));

    public NodeProcess Start(ProcessStartInfo start)
    {
        // These processes live for seconds, and profiling for the compiler would be much of their work.
        start.Environment["DOTNET_TieredPGO"] = "0";
        start.WorkingDirectory = root.FullName;
        processes.Add(new NodeProcess(start));
        return processes[^1];
    }

    /// <param name="switchedOff">An environment variable to set to 0.</param>
    public NodeProcess Worker(string? switchedOff = null)
    {
        var start = new ProcessStartInfo("dotnet", [NodeProcess.Program, "worker", "--cluster", Folder, "--threads", "1"]);
        if (switchedOff is not null)
        {
            start.Environment[switchedOff] = "0";
        }

        return Start(start);
    }

    public NodeProcess Run(params string[] options) => Start(["run", ProblemFile, "--out", Campaign, "--json", .. options]);

    public NodeProcess Resume(params string[] options) => Start(["resume", Campaign, "--json", .. options]);

    /// <summary>Does something, and waits until the log has one more line that matches.</summary>
    public Task CausesAsync(string pattern, Action? act = null)
    {
        var before = Regex.Count(Log, pattern);
        act?.Invoke();
        return UntilAsync(pattern, () => Regex.Count(Log, pattern) > before);
    }

    public Task LoggedAsync(string pattern) => UntilAsync(pattern, () => Regex.IsMatch(Log, pattern));

    public async Task UntilAsync(string what, Func<bool> holds)
    {
        for (var waited = Stopwatch.StartNew(); !holds(); await Task.Delay(50, TestContext.Current.CancellationToken))
        {
            if (waited.Elapsed > Patience || processes.Exists(process => process.HasQuit) || Running is { IsFaulted: true })
            {
                Assert.Fail(
                    $"Never saw '{what}'. {Running?.Exception}\n"
                        + $"{string.Join("\n--\n", processes.Select(process => process.Errors))}\n--\n{Log[^Math.Min(Log.Length, 4000)..]}"
                );
            }
        }
    }

    public void Dispose()
    {
        processes.ForEach(process => process.Dispose());
        root.Delete(recursive: true);
    }
}
