using System.Globalization;
using Tailsplit.Actors.Campaigns;

namespace Tailsplit.Cli.Tests.Clusters;

/// <summary>
/// Each campaign asks for more than it can finish, so no disturbance can come too late. It is then cut to the replicates that were
/// disturbed.
/// </summary>
[Collection(nameof(TestCluster))]
public sealed class RecoveryTests : IDisposable
{
    private const string Snapshotted = "and [1-9] in progress";
    private const string Committed = "Checkpoint of [1-9]";

    /// <summary>72 MB of particles, where a network frame holds 128 kB.</summary>
    private static readonly MethodSettings Large = new()
    {
        Name = "ams",
        Seed = 21,
        Particles = 1_000_000,
        Survival = 0.3,
        Replicates = 1_000_000,
    };
    private static readonly MethodSettings Small = Large with { Particles = 2000 };
    private readonly TestCluster cluster = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => cluster.Dispose();

    [Fact]
    public async Task ALargeReplicateKeepsItsDigitsThroughKilledWorkersALateJoinerAndAKilledCoordinator()
    {
        var (first, second) = (cluster.Worker(), cluster.Worker());
        var coordinator = cluster.Run([.. Flags(Large), .. cluster.OnWorkers, "--workers", "2"]);
        await cluster.LoggedAsync(@"Saving replicate \d+ after ([6-9]|\d\d+) calls");

        await cluster.CausesAsync("goes on from", first.Kill);
        await cluster.CausesAsync("none is connected", second.Kill);
        await cluster.CausesAsync("goes on from", () => cluster.Worker());
        await cluster.CausesAsync(Snapshotted);
        coordinator.Kill();
        await cluster.CausesAsync("goes on from", () => coordinator = cluster.Resume(cluster.OnWorkers));

        Assert.Contains("lost shards", cluster.Log, StringComparison.Ordinal);
        await StopAsync(coordinator, "TERM");
        await AssertDigitsAsync(Large, beyond: 1);
    }

    [Fact]
    public async Task SmallReplicatesKeepTheirDigitsThroughALateJoinerAFrozenWorkerAndOneThatLeaves()
    {
        cluster.Configure("akka.cluster.failure-detector.acceptable-heartbeat-pause = 3s");
        var first = cluster.Worker();
        var coordinator = cluster.Run([.. Flags(Small), .. cluster.OnWorkers]);
        await cluster.LoggedAsync("The pilot chose");
        await cluster.CausesAsync(Committed);

        // The frozen worker has orders in hand, and answers them after it has been given up.
        await cluster.CausesAsync("none is connected", () => first.Signal("STOP"));
        NodeProcess? second = null;
        await cluster.CausesAsync("joined", () => second = cluster.Worker());
        await cluster.CausesAsync("joined", () => first.Signal("CONT"));
        second!.Signal("TERM");
        await second.ExitsAsync(0);
        await cluster.CausesAsync(Committed);

        Assert.Contains("fell silent", coordinator.Errors, StringComparison.Ordinal);
        Assert.Contains("Waiting for workers", coordinator.Errors, StringComparison.Ordinal);
        await StopAsync(coordinator, "TERM");
        await AssertDigitsAsync(Small, beyond: 0);
    }

    [Fact]
    public async Task ACoordinatorKilledAtRandomMomentsKeepsItsDigitsAndKeepsASecondOneOut()
    {
        var moments = new Random(4);
        var coordinator = cluster.Run([.. Flags(Small), "--threads", "1"]);
        await cluster.LoggedAsync("starts with seed");
        for (var kill = 0; kill < 4; kill++)
        {
            await Task.Delay(moments.Next(150), Token);
            coordinator.Kill();
            await cluster.CausesAsync(kill == 0 ? "The pilot chose|" + Committed : Committed, () =>
                coordinator = cluster.Resume("--threads", "1")
            );
        }

        coordinator.Signal("STOP");
        var second = cluster.Resume();
        await second.ExitsAsync(2);
        coordinator.Signal("CONT");

        Assert.Contains("another coordinator", second.Errors, StringComparison.Ordinal);
        await StopAsync(coordinator, "INT");
        await AssertDigitsAsync(Small, beyond: 0);
    }

    [Fact]
    public async Task AFullDiskStopsTheRunWithItsCauseAndADamagedCheckpointCostsOnlyAWarning()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "Only Linux has a device that is always full.");
        var (layout, coordinator) = (new Layout(cluster.Campaign), cluster.Run([.. Flags(Small), "--threads", "1"]));
        await cluster.LoggedAsync("The pilot chose");
        await cluster.CausesAsync(Committed);
        coordinator.Signal("STOP");
        var next = int.Parse(layout.DataFiles().Max(StringComparer.Ordinal)!.Split('-')[1], CultureInfo.InvariantCulture) + 3;
        var full = Enumerable
            .Range(next, 20)
            .Select(serial => layout.Data(Layout.Name(1, serial, "replicates.bin") + NewFile.Suffix))
            .ToList();
        full.ForEach(path => File.CreateSymbolicLink(path, "/dev/full"));
        coordinator.Signal("CONT");

        await coordinator.ExitsAsync(1);

        Assert.Matches("cannot save the campaign: No space left.*tailsplit resume", coordinator.Errors.ReplaceLineEndings(" "));
        Assert.DoesNotContain("   at ", coordinator.Errors, StringComparison.Ordinal);
        full.ForEach(File.Delete);
        var count = Simulation.Status(cluster.Campaign).Replicates.Count + 1;
        var newest = layout.Data(layout.Manifests()[0]);
        File.WriteAllBytes(newest, File.ReadAllBytes(newest)[..100]);
        var resumed = cluster.Resume("--replicates", $"{count}");
        await resumed.ExitsAsync(0);
        Assert.Contains("is damaged", resumed.Errors, StringComparison.Ordinal);
        Assert.Equal(MethodCase.Inline(TestCluster.Walk, Small, count), MethodCase.Digits(Simulation.Read(cluster.Campaign).Result));
    }

    [Fact]
    public async Task ARunOntoACampaignAndACampaignOfANewerFormatAreRefusedAndChangeNothing()
    {
        await Simulation.RunAsync(
            TestCluster.Walk,
            new RunOptions { Method = Small with { Replicates = 1 }, Folder = cluster.Campaign },
            null,
            Token
        );
        var origin = new Layout(cluster.Campaign).Origin;
        File.WriteAllText(
            origin,
            File.ReadAllText(origin).Replace($"\"format\": {Manifest.Format}", "\"format\": 99", StringComparison.Ordinal)
        );
        string[] Listing() =>
            [
                .. Directory
                    .GetFiles(cluster.Campaign, "*", SearchOption.AllDirectories)
                    .Select(path => $"{path} {File.GetLastWriteTimeUtc(path).Ticks}")
                    .Order(StringComparer.Ordinal),
            ];
        var before = Listing();

        var (run, resume) = (cluster.Run(), cluster.Resume());
        await Task.WhenAll(run.ExitsAsync(2), resume.ExitsAsync(2));

        Assert.Contains("a campaign here already", run.Errors, StringComparison.Ordinal);
        Assert.Contains("format 99", resume.Errors, StringComparison.Ordinal);
        Assert.Equal(before, Listing());
    }

    private static string[] Flags(MethodSettings settings) =>
        string.Create(
                CultureInfo.InvariantCulture,
                $"--method ams --seed {settings.Seed} --particles {settings.Particles} --survival {settings.Survival} --replicates "
                    + $"{settings.Replicates} --checkpoint-every 0.2s"
            )
            .Split(' ');

    private static async Task StopAsync(NodeProcess coordinator, string signal)
    {
        coordinator.Signal(signal);
        Assert.Matches("\"status\": ?\"stopped\"", await coordinator.ExitsAsync(75));
    }

    /// <summary>Finishes the campaign in one process, with this many replicates more than it has.</summary>
    private async Task AssertDigitsAsync(MethodSettings settings, int beyond)
    {
        var count = Simulation.Status(cluster.Campaign).Replicates.Count + beyond;
        var expected = Task.Run(() => MethodCase.Inline(TestCluster.Walk, settings, count));

        var result = await Simulation.ResumeAsync(
            cluster.Campaign,
            new RunOptions
            {
                Method = new() { Replicates = count },
                CheckpointEvery = TestCluster.Patience,
            },
            null,
            Token
        );

        Assert.DoesNotContain("damaged", cluster.Log, StringComparison.Ordinal);
        Assert.Equal(await expected, MethodCase.Digits(result));
    }
}
