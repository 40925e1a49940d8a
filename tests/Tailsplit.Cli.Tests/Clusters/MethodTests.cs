using Tailsplit.Engine;

namespace Tailsplit.Cli.Tests.Clusters;

[Collection(nameof(TestCluster))]
public sealed class MethodTests : IDisposable
{
    private readonly TestCluster cluster = new();

    public void Dispose() => cluster.Dispose();

    [Fact]
    public async Task TwoWorkersOfDifferentVectorWidthsServeACampaignOfEveryMethodWithTheLocalDigits()
    {
        _ = (cluster.Worker(), cluster.Worker(switchedOff: "DOTNET_EnableAVX512"));
        var onWorkers = new RunOptions
        {
            Cluster = cluster.Folder,
            Workers = 2,
            Threads = 0,
            MaxTime = TestCluster.Patience,
        };
        foreach (var sample in MethodCase.All)
        {
            // The first trial and the first replicate have their shards on both workers, and the other jobs run whole on one.
            var options = onWorkers with
            {
                Method = sample.Large,
                Folder = cluster[sample.Name],
                Spreads = job => job is { Round: 0 or JobName.Replicates, Index: 0 },
            };

            var result = await Simulation.RunAsync(sample.Load(), options, null, TestContext.Current.CancellationToken);

            Assert.Equal(MethodCase.Inline(sample.Load(), sample.Large), MethodCase.Digits(result));
        }

        using var model = new ShellModel();
        var program = Problem.Load(model.Problem("target = 'x >= 1.9'\nhorizon = 3\n[method]\nparticles = 24\nreplicates = 1\nseed = 2"));
        var local = await Simulation.RunAsync(program, null, null, TestContext.Current.CancellationToken);
        var remote = await Simulation.RunAsync(
            program,
            onWorkers with
            {
                Folder = cluster["program"],
            },
            null,
            TestContext.Current.CancellationToken
        );
        Assert.Equal(MethodCase.Digits(local), MethodCase.Digits(remote));
    }
}
