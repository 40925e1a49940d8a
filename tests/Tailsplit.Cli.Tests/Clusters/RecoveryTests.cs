using System.Globalization;

namespace Tailsplit.Cli.Tests.Clusters;

/// <summary>Each campaign asks for more than it can finish, so no disturbance can come too late. It is then cut to the replicates that were disturbed.</summary>
[Collection(nameof(TestCluster))]
public sealed class RecoveryTests : IDisposable
{
    private const string Snapshotted = "and [1-9] in progress";
    private const string Committed = "Checkpoint of [1-9]";
    private static readonly MethodSettings Large = new() { Name = "ams", Seed = 21, Particles = 1_000_000, Survival = 0.3 };
    private static readonly MethodSettings Small = Large with { Particles = 2000 };
    private readonly TestCluster cluster = new();

    private string[] OnWorkers => ["--cluster", cluster.Folder, "--threads", "0"];

    public void Dispose() => cluster.Dispose();

    [Fact]
    public async Task ALargeReplicateKeepsItsDigitsThroughKilledWorkersALateJoinerAndAKilledCoordinator()
    {
        cluster.GiveUpSilentNodesSooner();
        var (first, second) = (cluster.Worker(), cluster.Worker());
        var coordinator = cluster.Run([.. Endless(Large), .. OnWorkers, "--workers", "2"]);
        await cluster.LoggedAsync("The pilot chose");
        await cluster.CausesAsync(Snapshotted);

        await cluster.CausesAsync("goes on from", first.Kill);
        await cluster.CausesAsync("none is connected", second.Kill);
        await cluster.CausesAsync("joined", () => cluster.Worker());
        await cluster.CausesAsync(Snapshotted);
        coordinator.Kill();
        await cluster.CausesAsync("goes on from", () => coordinator = cluster.Resume(OnWorkers));

        Assert.Contains("lost shards", cluster.Log, StringComparison.Ordinal);
        await AssertDigitsAsync(coordinator, Large, beyond: 1);
    }

    [Fact]
    public async Task AFrozenWorkerIsGivenUpAndComesBackAsANewOne()
    {
        cluster.GiveUpSilentNodesSooner();
        var worker = cluster.Worker();
        var coordinator = cluster.Run([.. Endless(Small), .. OnWorkers]);
        await cluster.LoggedAsync("The pilot chose");
        await cluster.CausesAsync(Committed);

        await cluster.CausesAsync("fell silent", () => worker.Signal("STOP"));
        await cluster.CausesAsync("joined", () => worker.Signal("CONT"));
        await cluster.CausesAsync(Committed);
        await cluster.CausesAsync(" left", () => worker.Signal("TERM"));

        await worker.ExitsAsync(0);
        await AssertDigitsAsync(coordinator, Small, beyond: 0);
    }

    [Fact]
    public async Task ACoordinatorKilledAtRandomMomentsKeepsItsDigits()
    {
        var moments = new Random(4);
        var coordinator = cluster.Run([.. Endless(Small), "--threads", "1"]);
        for (var kill = 0; kill < 3; kill++)
        {
            await cluster.CausesAsync(kill == 0 ? "starts with seed" : Committed);
            await Task.Delay(moments.Next(200), TestContext.Current.CancellationToken);
            coordinator.Kill();
            coordinator = cluster.Resume("--threads", "1", "--checkpoint-every", "0.1s");
        }

        await cluster.CausesAsync(Committed);
        var second = cluster.Resume();
        coordinator.Signal("STOP");
        await second.ExitsAsync(2);
        coordinator.Signal("CONT");

        Assert.Contains("another coordinator", second.Errors, StringComparison.Ordinal);
        await AssertDigitsAsync(coordinator, Small, beyond: 0);
    }

    private static string[] Endless(MethodSettings settings) =>
        string.Create(CultureInfo.InvariantCulture, $"--method ams --seed {settings.Seed} --particles {settings.Particles} --survival {settings.Survival} --replicates 1000000 --checkpoint-every 0.1s").Split(' ');

    /// <summary>Stops the run, and finishes it in one process with this many replicates more than it has.</summary>
    private async Task AssertDigitsAsync(NodeProcess coordinator, MethodSettings settings, int beyond)
    {
        coordinator.Signal("TERM");
        await coordinator.ExitsAsync(75);
        var count = Simulation.Status(cluster.Campaign).Replicates.Count + beyond;

        var result = await Simulation.ResumeAsync(cluster.Campaign, new RunOptions { Method = new() { Replicates = count } }, null, TestContext.Current.CancellationToken);

        Assert.Equal(await TestCluster.LocalDigitsAsync(TestCluster.Walk, settings with { Replicates = count }), TestCluster.Digits(result.ToJson()));
    }
}
