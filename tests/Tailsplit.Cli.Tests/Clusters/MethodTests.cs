using Tailsplit.Actors.Workers;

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
        foreach (var sample in MethodCase.All)
        {
            // The first trial and the first replicate have their shards on both workers, and the other jobs run whole on one.
            var options = new RunOptions
            {
                Method = sample.Large,
                Cluster = cluster.Folder,
                Workers = 2,
                Threads = 0,
                Folder = cluster[sample.Name],
                MaxTime = TestCluster.Patience,
                Spreads = job => job is { Round: 0 or JobName.Replicates, Index: 0 },
            };

            var result = await Simulation.RunAsync(sample.Load(), options, null, TestContext.Current.CancellationToken);

            Assert.Equal(MethodCase.Inline(sample.Load(), sample.Large), MethodCase.Digits(result));
        }
    }
}
