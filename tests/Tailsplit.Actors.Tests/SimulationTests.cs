using Tailsplit.Composition;
using Tailsplit.Engine;
using Tailsplit.Estimation;

namespace Tailsplit.Actors.Tests;

public class SimulationTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public static TheoryData<string> Methods => MethodCase.Names;

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task EveryMethodGivesTheSerialDigitsOnOneTwoAndSevenThreads(string method)
    {
        var sample = MethodCase.Named(method);
        foreach (var threads in new[] { 1, 2, 7 })
        {
            var result = await Simulation.RunAsync(sample.Load(), new RunOptions { Threads = threads }, null, Token);

            Assert.True(result.Estimate > 0);
            Assert.True(method != "ams learned" || result.Importance?.Contains('y', StringComparison.Ordinal) == true);
            Assert.Equal(sample.Expected, MethodCase.Digits(result));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    public async Task TheStoppingRuleGivesTheSerialDigitsOnAnyNumberOfThreads(int threads)
    {
        var settings = new MethodSettings { Seed = 5, RelativeError = 0.03 };
        foreach (var problem in new[] { Samples.Sum, Samples.Walk })
        {
            var result = await Simulation.RunAsync(problem, new RunOptions { Method = settings, Threads = threads }, null, Token);

            Assert.Equal(RunStatus.Done, result.Status);
            Assert.Equal(MethodCase.Inline(problem, settings), MethodCase.Digits(result));
        }
    }

    [Theory]
    [InlineData(Resampling.Balanced, 1)]
    [InlineData(Resampling.Multinomial, 3)]
    public async Task AReplicateSpreadOverWorkersGivesTheSerialDigits(Resampling resampling, int threads)
    {
        var settings = new MethodSettings
        {
            Seed = 6,
            Replicates = 1,
            Particles = 200_000,
            Resampling = resampling,
        };

        var result = await Simulation.RunAsync(Samples.Sum, new RunOptions { Method = settings, Threads = threads }, null, Token);

        Assert.Equal(MethodCase.Inline(Samples.Sum, settings), MethodCase.Digits(result));

        // The Erlang distribution's tail.
        Assert.InRange(result.Estimate!.Value / 2.50214e-7, 0.96, 1.04);
    }

    [Fact]
    public async Task TheSeedThatWasDrawnRepeatsTheRun()
    {
        var first = await Simulation.RunAsync(Samples.Sum, new RunOptions { Method = Samples.Short with { Seed = null } }, null, Token);
        var again = await Simulation.RunAsync(
            Samples.Sum,
            new RunOptions { Method = Samples.Short with { Seed = first.Seed } },
            null,
            Token
        );

        Assert.Equal(MethodCase.Digits(first), MethodCase.Digits(again));
    }

    [Fact]
    public async Task TheTimeLimitStopsARunThatWouldGoOnForDays()
    {
        var options = new RunOptions
        {
            Method = new() { RelativeError = 1e-5 },
            MaxTime = TimeSpan.FromMilliseconds(200),
        };

        Assert.Equal(RunStatus.Stopped, (await Simulation.RunAsync(Samples.Walk, options, null, Token)).Status);
    }

    [Fact]
    public async Task AModelErrorFailsTheRunAndTheCampaignSaysWhy()
    {
        using var scratch = new Scratch();
        var problem = Problem.Parse(
            """
            [state]
            depth = { start = 1, drift = "-sqrt(depth)", noise = 1 }
            [event]
            target = "depth >= 9"
            horizon = 20
            """
        );

        var failure = await Assert.ThrowsAsync<SimulationException>(() =>
            Simulation.RunAsync(problem, new RunOptions { Folder = scratch["c"] }, null, Token)
        );

        Assert.Contains("depth", failure.Message, StringComparison.Ordinal);
        Assert.Equal(
            (RunStatus.Failed, failure.Message),
            (Simulation.Status(scratch["c"]).Status, Simulation.Status(scratch["c"]).Message)
        );
    }

    [Fact]
    public async Task AStudyGetsTheOutcomesThatItWouldGetSerially()
    {
        var settings = Simulation.Resolve(Samples.Walk, new MethodSettings { Seed = 7 });
        using var inline = new InlineRun(Samples.Walk, 7);
        Task<Design> Study(ITrials trials) => Planner.DesignAsync(Samples.Walk, settings, trials);

        var (onActors, serial) = (await Simulation.StudyAsync(Samples.Walk, settings, Study, cancellation: Token), await Study(inline));

        Assert.NotEmpty(serial.Pilot.Observed);
        Assert.Equal(serial.Pilot.Observed, onActors.Pilot.Observed);
    }

    [Theory]
    [InlineData(0, 0, "nothing would compute")]
    [InlineData(-1, 0, "threads must be")]
    [InlineData(100_000, 0, "threads must be")]
    [InlineData(1, 2, "need a cluster")]
    public async Task SenselessOptionsAreRefusedBeforeAFolderIsMade(int threads, int workers, string cause)
    {
        using var scratch = new Scratch();

        var refusal = await Assert.ThrowsAsync<ProblemException>(() =>
            Simulation.RunAsync(
                Samples.Sum,
                new RunOptions
                {
                    Threads = threads,
                    Workers = workers,
                    Folder = scratch["c"],
                },
                null,
                Token
            )
        );

        Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
        Assert.False(Directory.Exists(scratch["c"]));
    }
}
