using System.Diagnostics;
using Tailsplit.Actors.Campaigns;

namespace Tailsplit.Cli.Tests.Clusters;

/// <summary>Workers that are broken, killed, told to stop, or missing.</summary>
[Collection(nameof(TestCluster))]
public sealed class NodeTests : IDisposable
{
    private const string Question = "target = 'x >= 1.9'\nhorizon = 3\n[method]\nparticles = 12\nreplicates = 2\nseed = 2";
    private readonly TestCluster cluster = new();
    private readonly ShellModel model = new();

    public void Dispose()
    {
        cluster.Dispose();
        model.Dispose();
    }

    [Fact]
    public async Task ABrokenNodeIsNamedAndSetAsideAndABrokenModelStopsTheRunOnceItHasFailedOnAll()
    {
        var file = model.Problem(Question);
        var calm = await Simulation.RunAsync(Problem.Load(file), null, null, TestContext.Current.CancellationToken);
        _ = (WorkerOn("good"), WorkerOn("bad"));
        model.Before = "echo no licence >&2; exit 3";
        var failed = await Scratch.CallAsync(["run", file, "--out", cluster.Campaign, .. cluster.OnWorkers, "--workers", "2"]);
        Assert.Matches("It failed on (good, bad|bad, good)", failed.Exits(1, "no licence").Errors);

        model.Before = "[ $SLURMD_NODENAME = good ] || exit 3";
        var resumed = await Scratch.CallAsync(["resume", cluster.Campaign, "--json", .. cluster.OnWorkers, "--workers", "2"]);

        Assert.Equal(calm.Replicates, resumed.Exits(0, "on bad is set aside").Json["replicates"]!.AsArray().Select(each => (double)each!));
        var workers = (await Scratch.CallAsync("status", cluster.Campaign, "--json")).Json["workers"]!
            .AsArray()
            .ToDictionary(row => (string)row!["host"]!);
        Assert.Equal((0, true), ((int)workers["good"]!["failures"]!, (int)workers["good"]!["calls"]! > 0));
        Assert.Matches(
            @"bad \(\d+\) +set aside +0 +\S+ s +[1-9]\d* +\w+ \d+ \d\d:",
            (await Scratch.CallAsync("status", cluster.Campaign)).Output
        );
    }

    [Fact]
    public async Task APluginsShortReplicatesAreTriedElsewhereToo()
    {
        var problem = Problem.For<FussyWalk>("[event]\ntarget = 'x >= 3'\nhorizon = 5");
        var options = new RunOptions
        {
            Method = new()
            {
                Name = "crude",
                Particles = 100,
                Replicates = 20,
                Seed = 1,
            },
        };
        var calm = await Simulation.RunAsync(problem, options, null, TestContext.Current.CancellationToken);
        _ = (WorkerOn("good"), WorkerOn("bad"));

        options = options with
        {
            Cluster = cluster.Folder,
            Threads = 0,
            Workers = 2,
            Folder = cluster.Campaign,
            MaxTime = TestCluster.Patience,
            Spreads = _ => false,
        };
        var result = await Simulation.RunAsync(problem, options, null, TestContext.Current.CancellationToken);

        Assert.Equal(calm.Replicates, result.Replicates);
        Assert.Matches("on bad is set aside.*no licence", cluster.Log);
    }

    [Fact]
    public async Task AKilledWorkersProgramsEndWithItAndARunWithoutWorkersFails()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux shows which processes are a call's.");
        model.Before = """sleep 600 & echo $! > "$here/new"; mv "$here/new" "$here/pid"; wait""";
        var worker = cluster.Worker();
        var run = cluster.Start(["run", model.Problem(Question), "--out", cluster.Campaign, .. cluster.OnWorkers]);
        await cluster.UntilAsync("a call", () => File.Exists(model.PathOf("pid")));
        var program = $"/proc/{File.ReadAllText(model.PathOf("pid")).Trim()}/cwd";
        Assert.True(Directory.Exists(program));

        worker.Signal("KILL");
        await worker.ExitsAsync(137);

        await cluster.UntilAsync("the program's end", () => !Directory.Exists(program));
        run.Kill();
        (await Scratch.CallAsync(["resume", cluster.Campaign, .. cluster.OnWorkers, "--max-wait", "0.2s"])).Exits(
            1,
            "for workers: none is connected"
        );
    }

    [Fact]
    public async Task AWorkerThatIsToldToStopHasItsParticlesSavedFirstAndOneStartedForOneRunEndsWithIt()
    {
        using var stop = new CancellationTokenSource();
        var options = new RunOptions
        {
            Method = new()
            {
                Name = "crude",
                Particles = 200_000,
                Replicates = 1_000_000,
            },
            Threads = 0,
            Cluster = cluster.Folder,
            Folder = cluster.Campaign,
            CheckpointEvery = TestCluster.Patience,
            MaxTime = TestCluster.Patience,
            Spreads = _ => true,
        };
        var worker = cluster.Worker();
        cluster.Running = Simulation.RunAsync(TestCluster.Walk, options, null, stop.Token);
        await cluster.UntilAsync("work", () => WorkerTable.Read(cluster.Campaign, isRunning: true)?.Workers is [{ Tasks: > 0 }]);

        worker.Signal("TERM");
        await worker.ExitsAsync(0);

        await cluster.LoggedAsync("Saving replicate");
        Assert.DoesNotContain("lost shards", cluster.Log, StringComparison.Ordinal);
        var once = cluster.Start("worker", "--cluster", cluster.Folder, "--threads", "1", "--once");
        await cluster.LoggedAsync("goes on from");
        await stop.CancelAsync();
        await Task.WhenAll(cluster.Running, once.ExitsAsync(0));
    }

    [Fact]
    public async Task AWorkerGivesUpOnACoordinatorThatNeverComes() =>
        (await Scratch.CallAsync("worker", "--cluster", cluster.Folder, "--max-wait", "0.1s")).Exits(0, "No coordinator has answered");

    private NodeProcess WorkerOn(string host) =>
        cluster.Start(
            new ProcessStartInfo("dotnet", [NodeProcess.Program, "worker", "--cluster", cluster.Folder, "--threads", "1"])
            {
                Environment = { ["SLURMD_NODENAME"] = host },
            }
        );

    public sealed class FussyWalk : Model<double>
    {
        public override IReadOnlyList<string> Outputs => ["x"];

        public override double Start(ModelContext context) => 0;

        public override double Advance(double state, ModelContext context) =>
            Environment.GetEnvironmentVariable("SLURMD_NODENAME") == "bad" ? throw new IOException("no licence") : state + context.Normal();

        public override void Observe(double state, Span<double> outputs) => outputs[0] = state;
    }
}
