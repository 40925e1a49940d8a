namespace Tailsplit.Actors.Tests;

public sealed class BudgetedCampaignTests : IDisposable
{
    private const string Question = "kind = 'time-average'\ntarget = 'x >= 0.9'\nhorizon = 5";
    private static readonly MethodSettings Budgeted = new() { Budget = 129, Seed = 1 };
    private readonly ShellModel model = new() { Between = "echo $x >> field.txt" };

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => model.Dispose();

    [Fact]
    public async Task HistoryIsKeptForTheFinalMembersAloneWhateverCrashes()
    {
        var calm = await RunAsync("calm", Budgeted);
        Assert.Equal(model.Calls.Length, calm.ModelSteps);
        model.Before = $"[ $TAILSPLIT_SEED != {model.Calls[^30].Split(' ')[0]} ] || exit 1";
        await Assert.ThrowsAsync<SimulationException>(() => RunAsync("crashed", Budgeted));
        model.Before = "";

        var resumed = await Simulation.ResumeAsync(model.PathOf("crashed"), null, null, Token);

        Assert.Equal(MethodCase.Digits(calm), MethodCase.Digits(resumed));
        var kept = Directory.GetDirectories(model.PathOf("crashed/history/replicate-0"));
        Assert.Equal(
            resumed.Members.SelectMany(member => member.Calls).Select(call => model.PathOf($"crashed/{call.Folder}")).Distinct().Order(),
            kept.Order()
        );
        Assert.InRange(kept.Length, 24, 119);
        Assert.All(Simulation.Read(model.PathOf("crashed")).Result.Members, member =>
            Assert.Equal(
                member.Measure,
                member
                    .Calls.SelectMany(call => File.ReadLines(model.PathOf($"crashed/{call.Folder}/field.txt")))
                    .Select(line => double.Parse($"{line}e-6", null))
            )
        );
    }

    [Fact]
    public async Task AResumeRaisesTheBudgetByWholeReplicates()
    {
        var first = await RunAsync("run", Budgeted);
        Task<Result> Resume(long budget) =>
            Simulation.ResumeAsync(model.PathOf("run"), new RunOptions { Method = new() { Budget = budget } }, null, Token);

        var refusal = await Assert.ThrowsAsync<ProblemException>(() => Resume(150));
        var second = await Resume(260);

        Assert.EndsWith($" {first.ModelSteps + 120}.", refusal.Message, StringComparison.Ordinal);
        Assert.Equal((first.Replicates[0], 2, first.ModelSteps + 120), (second.Replicates[0], second.Replicates.Count, second.ModelSteps));
        Assert.Equal(model.Calls.Length, second.ModelSteps);
    }

    [Fact]
    public async Task AStoppedRunCountsItsCalls()
    {
        var options = new RunOptions
        {
            Method = Budgeted with { Budget = 10_009 },
            Folder = model.PathOf("run"),
            Threads = 1,
        };

        var result = await Watcher.UntilAsync(
            now => now is { ModelSteps: > 20, TimeLeft: not null },
            (watcher, stop) => Simulation.RunAsync(Load(), options, watcher, stop)
        );

        Assert.InRange(result.ModelSteps, model.Calls.Length - 2, model.Calls.Length);
        Assert.Matches(@"of about 10,00\d calls are done. The rest will take", result.Message);
    }

    [Fact]
    public async Task ARunWarnsOfAProgramThatIgnoresItsSeed()
    {
        model.Before = "TAILSPLIT_SEED=5";
        Assert.Contains((await RunAsync("run", Budgeted)).Warnings, warning => warning.Code == "seed-ignored");
    }

    [Fact]
    public async Task AThresholdIsFoundForAProgram()
    {
        var options = new RunOptions
        {
            Method = new()
            {
                Name = "crude",
                Particles = 60,
                Replicates = 1,
                Seed = 1,
            },
        };

        var result = await Simulation.RunAsync(
            Problem.Load(model.Problem("target = 'x >= 0.9'\nhorizon = 1")).ForThreshold(0.5),
            options,
            null,
            Token
        );

        Assert.InRange(ShellModel.Chance(result.Estimate!.Value, 2), 0.25, 0.75);
    }

    private Problem Load() => Problem.Load(model.Problem(Question, "history = ['field*']"));

    private Task<Result> RunAsync(string folder, MethodSettings settings) =>
        Simulation.RunAsync(
            Load(),
            new RunOptions
            {
                Method = settings,
                Folder = model.PathOf(folder),
                Threads = 1,
            },
            null,
            Token
        );
}
