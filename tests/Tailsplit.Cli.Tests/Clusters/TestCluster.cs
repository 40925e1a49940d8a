using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Tailsplit.Actors.Clusters;

namespace Tailsplit.Cli.Tests.Clusters;

/// <summary>A cluster on 127.0.0.1 with a campaign, and the processes that a test starts for it.</summary>
internal sealed class TestCluster : IDisposable
{
    public const string Walk = """
        [process]
        dt = 0.25
        [state]
        x = { start = 1, drift = -1, noise = 1 }
        [event]
        target = "x >= 4"
        stop = "x <= 0"
        """;

    /// <summary>Only there to end a test that hangs.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly DirectoryInfo root = Directory.CreateTempSubdirectory("tailsplit cluster ");
    private readonly List<NodeProcess> processes = [];

    public TestCluster()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "These tests send POSIX signals.");
        using (var probe = new TcpListener(IPAddress.Loopback, 0))
        {
            probe.Start();
            Port = ((IPEndPoint)probe.LocalEndpoint).Port;
        }

        ClusterFolder.Create(Folder, $"127.0.0.1:{Port}");
        File.WriteAllText(ProblemFile, Walk);
    }

    public int Port { get; }

    public string Folder => this["cluster"];

    public string Campaign => this["campaign"];

    public string ProblemFile => this["walk.toml"];

    /// <summary>The campaign's logs, over all resumes.</summary>
    public string Log => Directory.Exists(this["campaign/logs"]) ? string.Concat(Directory.GetFiles(this["campaign/logs"]).Order(StringComparer.Ordinal).Select(File.ReadAllText)) : "";

    public string this[string name] => Path.Combine(root.FullName, name);

    /// <summary>All of a result that a seed fixes.</summary>
    public static string Digits(string json)
    {
        var result = JsonNode.Parse(json)!.AsObject();
        result.Remove("seconds");
        return result.ToJsonString();
    }

    public static async Task<string> LocalDigitsAsync(string problem, MethodSettings settings) =>
        Digits((await Simulation.RunAsync(Problem.Parse(problem), new RunOptions { Method = settings }, null, TestContext.Current.CancellationToken)).ToJson());

    public void GiveUpSilentNodesSooner() =>
        File.AppendAllText(Path.Combine(Folder, ClusterFolder.SettingsFile), "akka.cluster.failure-detector.acceptable-heartbeat-pause = 3s\n");

    public NodeProcess Start(params string[] arguments) => Start(new ProcessStartInfo("dotnet", [NodeProcess.Program, .. arguments]));

    public NodeProcess Start(ProcessStartInfo start)
    {
        start.WorkingDirectory = root.FullName;
        processes.Add(new NodeProcess(start));
        return processes[^1];
    }

    public NodeProcess Worker() => Start("worker", "--cluster", Folder, "--threads", "1");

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
            if (waited.Elapsed > Patience)
            {
                Assert.Fail($"Never saw '{what}'.\n{string.Join("\n--\n", processes.Select(process => process.Errors))}");
            }
        }
    }

    public void Dispose()
    {
        processes.ForEach(process => process.Dispose());
        root.Delete(recursive: true);
    }
}
