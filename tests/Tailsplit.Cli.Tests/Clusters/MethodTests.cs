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
            // Half of the jobs run whole on a worker, and the others have their shards on both.
            var options = new RunOptions
            {
                Method = sample.Large,
                Cluster = cluster.Folder,
                Workers = 2,
                Threads = 0,
                Folder = cluster[sample.Name],
                MaxTime = TestCluster.Patience,
                Spreads = job => (job.Round + job.Index) % 2 == 0,
            };

            var result = await Simulation.RunAsync(sample.Load(), options, null, TestContext.Current.CancellationToken);

            Assert.Equal(MethodCase.Inline(sample.Load(), sample.Large), MethodCase.Digits(result));
        }
    }
}
