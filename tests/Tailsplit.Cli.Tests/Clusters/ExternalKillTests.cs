using System.Text.Json.Nodes;

namespace Tailsplit.Cli.Tests.Clusters;

public sealed class ExternalKillTests
{
    [Fact]
    public async Task AKilledCampaignResumesOnAWorkerToTheSameDigitsAndRepeatsNoFinishedCall()
    {
        using var model = new ShellModel();
        using var cluster = new TestCluster();
        var file = model.Problem("target = 'x >= 1.9'\nhorizon = 3\n[method]\nparticles = 24\nreplicates = 3\nseed = 2");
        var calm = await Simulation.RunAsync(
            Problem.Load(file),
            new RunOptions { Threads = 2 },
            null,
            TestContext.Current.CancellationToken
        );
        var calls = model.Calls;
        File.Delete(model.PathOf("calls.log"));

        // The program itself sends kill -9 to the run that called it, half-way through its writing, late in the campaign.
        model.Between = $"[ $TAILSPLIT_SEED != {calls[^40].Split(' ')[0]} ] || {{ kill -9 $PPID; exit; }}";
        await cluster.Start("run", file, "--out", cluster.Campaign, "--threads", "2").ExitsAsync(137);
        model.Between = ShellModel.Crashes;
        cluster.Worker();
        var resumed = JsonNode.Parse(await cluster.Resume(cluster.OnWorkers).ExitsAsync(0))!;
        Assert.Equal(calm.Replicates, resumed["replicates"]!.AsArray().Select(each => (double)each!));
        Assert.Equal(calm.ModelSteps, (long)resumed["model_steps"]!);
        Assert.InRange(model.Calls.Length - calls.Length, 0, 1);
    }
}
