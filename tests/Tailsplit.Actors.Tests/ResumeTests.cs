using Tailsplit.Actors.Campaigns;
using Tailsplit.Engine;

namespace Tailsplit.Actors.Tests;

public sealed class ResumeTests : IDisposable
{
    private readonly Scratch scratch = new();

    public static TheoryData<string> Methods => MethodCase.Names;

    private string Folder => scratch["campaign"];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task EveryMethodKeepsItsDigitsThroughStopsInThePilotAndInAReplicate(string method)
    {
        var sample = MethodCase.Named(method);
        var (options, reports) = (new RunOptions { Threads = 1, Spreads = job => job.Round is 0 or JobName.Replicates }, 0);
        await Watcher.UntilAsync(
            _ => ++reports == 2,
            (watcher, stop) => Simulation.RunAsync(sample.Load(), options with { Method = sample.Large, Folder = Folder }, watcher, stop)
        );

        // With no end to the replicates, no stop can come too late.
        for (var resume = 0; Saved.Calls(Folder) == 0; resume++)
        {
            Assert.InRange(resume, 0, 50);
            await Watcher.UntilAsync(
                now => now is { Phase: RunPhase.Replicates, Level: not null },
                (watcher, stop) =>
                    Simulation.ResumeAsync(
                        Folder,
                        options with
                        {
                            Method = new() { Replicates = 1_000_000 },
                            Threads = 2,
                        },
                        watcher,
                        stop
                    )
            );
        }

        var count = Saved.Replicates(Folder).Max(saved => saved.Job.Index) + 1;
        var result = await Simulation.ResumeAsync(
            Folder,
            new RunOptions
            {
                Method = new() { Replicates = count },
                Threads = 3,
            },
            null,
            TestContext.Current.CancellationToken
        );

        Assert.Contains("goes on from", Saved.LastLog(Folder), StringComparison.Ordinal);
        Assert.Equal(MethodCase.Inline(sample.Load(), sample.Large, count), MethodCase.Digits(result));
    }

    [Fact]
    public async Task TheTimeBetweenCheckpointsHoldsForAResume()
    {
        var options = new RunOptions
        {
            Method = Samples.Short,
            Folder = Folder,
            CheckpointEvery = TimeSpan.FromHours(2),
        };
        await Simulation.RunAsync(Samples.Walk, options, null, TestContext.Current.CancellationToken);

        await Simulation.ResumeAsync(Folder, null, null, TestContext.Current.CancellationToken);

        Assert.Equal(options.CheckpointEvery, new Recovery(Folder).Latest.CheckpointEvery);
    }
}
