using System.Diagnostics;
using System.Globalization;
using Tailsplit.Models.Program;

namespace Tailsplit.Actors.Tests;

public sealed class ExternalProgramTests : IDisposable
{
    private const string Question = "target = 'x >= 1.9'\nhorizon = 3";
    private static readonly MethodSettings Small = new()
    {
        Particles = 24,
        Replicates = 2,
        Seed = 1,
    };
    private readonly ShellModel model = new();
    private int campaigns;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private string Campaign => model.PathOf($"run {campaigns}");

    public void Dispose() => model.Dispose();

    [Fact]
    public async Task AnOrnsteinUhlenbeckProgramAgreesWithItsExactValue()
    {
        var options = new RunOptions { Method = Small with { Particles = 40, Replicates = 16 }, Threads = 2 };
        var result = await Simulation.RunAsync(Problem.Load(model.Problem(Question)), options, null, Token);
        Agreement.Holds(result, ShellModel.Chance(1.9, 6), precision: 0.15);
        Assert.Equal("fixed-effort", result.Method);
    }

    [Theory]
    [InlineData("ams", Question)]
    [InlineData("fixed-successes", Question)]
    [InlineData("ensemble", Question)]
    [InlineData("cloning", "kind = 'time-average'\ntarget = 'x >= 1'\nhorizon = 2")]
    public async Task CrashesAndStopsChangeNoDigitAndRepeatNoFinishedCall(string method, string question)
    {
        var settings =
            method == "fixed-successes" ? Small with { Name = method, Particles = null, Successes = 8 } : Small with { Name = method };
        var calm = await RunAsync(question, settings, threads: 1);
        var calls = model.Calls;
        Assert.InRange(calls.Length, calm.ModelSteps, method == "fixed-successes" ? 2 * calm.ModelSteps : calm.ModelSteps);
        Assert.Empty(Directory.GetDirectories(Path.Combine(Campaign, "states")));

        // One call fails for good three quarters of the way through, and takes the calls in flight with it.
        File.Delete(model.PathOf("calls.log"));
        (model.Before, model.Between) = (
            $"[ $TAILSPLIT_SEED != {calls[calls.Length * 3 / 4].Split(' ')[0]} ] || exit 1",
            ShellModel.Crashes
        );
        await Assert.ThrowsAsync<SimulationException>(() => RunAsync(question, settings, threads: 3));
        model.Before = "";
        var resumed = await Simulation.ResumeAsync(Campaign, new RunOptions { Threads = 2 }, null, Token);
        Assert.Equal(MethodCase.Digits(calm), MethodCase.Digits(resumed));
        Assert.NotEmpty(Directory.GetFiles(model.Folder, "crashed-*"));

        // The check of the program makes one call twice, to see whether it repeats.
        Assert.Equal(calls.Distinct().Order(), model.Calls.Distinct().Order());

        // A call that is asked to end is made again, even if it got to its last line. The end of the run ends one on each thread.
        // Where a shard holds several particles, its failure has already ended the two calls beside it.
        Assert.InRange(model.Calls.Length - calls.Length, 0, method == "fixed-successes" ? 3 + 2 : 3);
    }

    [Fact]
    public async Task StatesThatAreLostAreMadeAgain()
    {
        var calm = await RunAsync(Question, Small, threads: 1);
        model.Before = $"[ $TAILSPLIT_SEED != {model.Calls[^5].Split(' ')[0]} ] || exit 1";
        await Assert.ThrowsAsync<SimulationException>(() => RunAsync(Question, Small, threads: 1));
        var files = Directory.GetFiles(Path.Combine(Campaign, "states"), "restart x", SearchOption.AllDirectories);
        Assert.NotEmpty(files);
        Array.ForEach(files, file => File.WriteAllText(file, ""));
        model.Before = "";
        Assert.Equal(calm.Replicates, (await Simulation.ResumeAsync(Campaign, null, null, Token)).Replicates);
    }

    [Fact]
    public async Task DiskHoldsAFewPopulationsAndOnlyTheKeptFiles()
    {
        model.Before = """
            case $PWD in */replicate-*) set -- ../../*/[0-9]*; echo $# >> "$here/counts"
              [ ! -e log.txt ] && [ ! -e outputs.txt ] || exit 1;; esac
            """;
        var result = await RunAsync("target = 'x >= 2.6'\nhorizon = 3", Small with { Survival = 0.5, Replicates = 3 }, threads: 2);
        Assert.InRange(result.Levels.Count, 5, 100);
        Assert.InRange(File.ReadLines(model.PathOf("counts")).Max(int.Parse), 10, 4 * 24);
    }

    [Fact]
    public async Task AKeptPathsRestartFilesAndSeedsRepeatIt()
    {
        var result = await RunAsync(Question, Small with { Name = "ams" }, threads: 2);
        Assert.Equal(1, result.Sample.Paths.Sum(path => path.Weight), 1e-9);
        var path = result.Sample.Paths[0];
        var (folder, again) = (Path.Combine(Campaign, path.RestartFolder!), Directory.CreateDirectory(model.PathOf("again")).FullName);
        File.Copy(Path.Combine(folder, "first", "restart x"), Path.Combine(again, "restart x"));
        foreach (var call in File.ReadLines(Path.Combine(folder, "calls.csv")).Skip(1))
        {
            using var process = Process.Start(
                new ProcessStartInfo(model.PathOf("ou model.sh"))
                {
                    WorkingDirectory = again,
                    Environment = { ["TAILSPLIT_SEED"] = call.Split(',')[1], ["TAILSPLIT_PROBLEM_DIR"] = model.Folder },
                }
            )!;
            await process.WaitForExitAsync(Token);
        }

        Assert.Equal(File.ReadAllText(Path.Combine(folder, "last", "restart x")), File.ReadAllText(Path.Combine(again, "restart x")));
        Assert.Equal(path.Measure, OutputsFile.Read(again, ["x"]).Take(path.Measure.Count));
    }

    [Theory]
    [InlineData("echo out of ice >&2; exit 3", "exited with code 3", "out of ice")]
    [InlineData("exit 0", "wrote no outputs.txt", "printed nothing")]
    [InlineData("echo NaN > outputs.txt; exit", "'NaN' for 'x'", "printed nothing")]
    [InlineData("echo 1 > outputs.txt; rm restart*; exit", "no file that 'keep' matches", "printed nothing")]
    public async Task ACallThatKeepsFailingStopsTheCampaignWithItsCommandOutputAndFolder(string script, string cause, string said)
    {
        model.Before = $"echo $TAILSPLIT_SEED $(cat restart*) >> \"$here/tries\"; echo 5 > 'restart x'; {script}";
        var message = (await Assert.ThrowsAsync<SimulationException>(() => RunAsync(Question, Small, threads: 1))).Message;
        Assert.All([cause, said, $"'{model.PathOf("ou model.sh")}'", "TAILSPLIT_SEED="], part =>
            Assert.Contains(part, message, StringComparison.Ordinal)
        );
        Assert.Contains(Directory.GetDirectories(Path.Combine(Campaign, "failed")), folder =>
            message.Contains(folder, StringComparison.Ordinal)
        );
        var tries = File.ReadAllLines(model.PathOf("tries"));
        Assert.Equal([tries[0], tries[0], tries[0]], tries[..3]);
        Assert.Equal(RunStatus.Failed, Simulation.Status(Campaign).Status);
    }

    [Fact]
    public async Task ATimeoutEndsTheWholeTree()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux shows whose an orphan is.");
        model.Before = "(sleep 600 > /dev/null 2>&1 & echo $! >> \"$here/pids\"); sleep 600 & echo $! >> \"$here/pids\"; wait";
        var failure = await Assert.ThrowsAsync<SimulationException>(() =>
            RunAsync(Question, Small, threads: 1, "timeout = '1s'\nretries = 0")
        );
        Assert.Contains("timeout of 1 s", failure.Message, StringComparison.Ordinal);
        await NoChildLivesAsync();
    }

    [Fact]
    public async Task CallsRunOneToAThreadAndNoneOutlivesAStop()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The test reads /proc.");
        model.Before = "sleep 600 & echo $! >> \"$here/pids\"; wait";
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(Token);
        var running = Simulation.RunAsync(
            Problem.Load(model.Problem(Question)),
            new RunOptions { Threads = 3, Folder = Campaign },
            null,
            stop.Token
        );
        await UntilAsync(() => File.Exists(model.PathOf("pids")) && File.ReadAllLines(model.PathOf("pids")).Length >= 3);
        await stop.CancelAsync();
        Assert.Equal(RunStatus.Stopped, (await running).Status);
        Assert.Equal(3, File.ReadAllLines(model.PathOf("pids")).Length);
        await NoChildLivesAsync();
    }

    [Theory]
    [InlineData(5, 2)]
    [InlineData(1, 1)]
    public async Task ACallIsToldItsCoresAndOnlyAsManyRunAsFit(int threads, int atOnce)
    {
        // Each call takes the first free seat, and waits there until all the seats that it expects have been used.
        model.Before = $$"""
            seat=1; until mkdir "$here/seat$seat" 2>/dev/null; do seat=$((seat + 1)); done
            echo "$seat $TAILSPLIT_CORES $OMP_NUM_THREADS ${TAILSPLIT_HOSTS#*:}" >> "$here/seen"
            until grep -q '^{{atOnce}} ' "$here/seen"; do sleep 0.01; done
            sleep 0.02; rmdir "$here/seat$seat"
            """;

        await RunAsync(
            Question,
            new()
            {
                Name = "crude",
                Particles = 6,
                Replicates = 1,
            },
            threads,
            "cores = 2\ntimeout = '1m'\nretries = 0"
        );

        Assert.Equal(
            Enumerable.Range(1, atOnce).Select(seat => $"{seat} 2 2 2"),
            File.ReadLines(model.PathOf("seen")).Distinct().Order(StringComparer.Ordinal)
        );
    }

    [Fact]
    public async Task AProgramIsAskedToEndBeforeItIsKilledAndWhatItThenWritesIsNotKept()
    {
        model.Between = """trap ': > "$here/asked"; exit 0' TERM; echo $$ >> "$here/pids"; while :; do sleep 1; done""";
        using var stop = new CancellationTokenSource();
        var options = new RunOptions { Threads = 1, Folder = Campaign };
        var running = Simulation.RunAsync(Problem.Load(model.Problem(Question)), options, null, stop.Token);
        await UntilAsync(() => File.Exists(model.PathOf("pids")));

        await stop.CancelAsync();

        Assert.Equal(RunStatus.Stopped, (await running).Status);
        Assert.True(File.Exists(model.PathOf("asked")));
        Assert.Empty(Directory.GetFiles(Campaign, CallStore.RecordName, SearchOption.AllDirectories));
    }

    [Fact]
    public void AWorkerNeedsTheCoordinatorsOwnFolderAndNotACopy()
    {
        using Workspace shared = Workspace.Open(model.PathOf("shared"), 1),
            copy = Workspace.Open(model.PathOf("copy"), 1);
        Workspace.Join(shared.Folder, shared.Token, 1).Dispose();
        Assert.Contains(
            "every node shares",
            Assert.Throws<ProblemException>(() => Workspace.Join(copy.Folder, shared.Token, 1)).Message,
            StringComparison.Ordinal
        );
    }

    private static async Task UntilAsync(Func<bool> holds)
    {
        for (var waited = 0; !holds(); waited++)
        {
            Assert.InRange(waited, 0, 1_200);
            await Task.Delay(50, Token);
        }
    }

    private Task NoChildLivesAsync() =>
        UntilAsync(() =>
            File.ReadLines(model.PathOf("pids"))
                .All(id =>
                {
                    try
                    {
                        return File.ReadAllText($"/proc/{int.Parse(id, CultureInfo.InvariantCulture)}/stat")
                            .Contains(") Z", StringComparison.Ordinal);
                    }
                    catch (IOException)
                    {
                        return true;
                    }
                })
        );

    private Task<Result> RunAsync(string question, MethodSettings settings, int threads, string extra = "")
    {
        campaigns++;
        return Simulation.RunAsync(
            Problem.Load(model.Problem(question, extra)),
            new RunOptions
            {
                Method = settings,
                Threads = threads,
                Folder = Campaign,
            },
            null,
            Token
        );
    }
}
