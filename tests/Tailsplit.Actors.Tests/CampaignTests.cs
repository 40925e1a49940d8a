using System.Text.Json;
using Tailsplit.Actors.Campaigns;

namespace Tailsplit.Actors.Tests;

public sealed class CampaignTests : IDisposable
{
    private static readonly MethodSettings Endless = Samples.Short with { Particles = 10_000, Replicates = 1_000_000 };
    private readonly Scratch scratch = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private string Folder => scratch["campaign"];

    private Layout Layout => new(Folder);

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task StatusAndTheFolderHoldTheResultAndTheProblem()
    {
        var result = await Simulation.RunAsync(
            Samples.Walk,
            new RunOptions
            {
                Method = Samples.Short,
                Folder = Folder,
                Command = "tailsplit run walk.toml",
            },
            null,
            Token
        );

        var view = Simulation.Read(Folder);
        Assert.Equal(result.ToJson(), Simulation.Status(Folder).ToJson());
        Assert.Equal(result.ToJson(), view.Result.ToJson());
        Assert.Equal(result.ToJson() + "\n", File.ReadAllText(Layout.Result));
        Assert.NotEmpty(result.Sample.Paths);
        Assert.Equal(JsonSerializer.Serialize(result.Sample), JsonSerializer.Serialize(view.Result.Sample));
        Assert.Equal((Samples.Walk.Spec.Source.Text, "tailsplit run walk.toml"), (File.ReadAllText(Layout.Problem), view.Command));
        Assert.Contains(File.ReadLines(Directory.GetFiles(Layout.Logs).Single()), line =>
            JsonElement.Parse(line).TryGetProperty("Seed", out var seed) && seed.GetInt64() == 11
        );
    }

    [Fact]
    public async Task MoreReplicatesLaterAreTheNextOnesOfTheSamePlan()
    {
        await RunAsync(Samples.Short with { Replicates = 5 });

        var more = await ResumeAsync(new() { Replicates = 12 });

        Assert.Equal(MethodCase.Inline(Samples.Walk, Samples.Short with { Replicates = 5 }, 12), MethodCase.Digits(more));
        Assert.Equal(12, SavedReplicates().Count);
        Assert.Equal(MethodCase.Digits(more), MethodCase.Digits(await ResumeAsync()));
    }

    [Fact]
    public async Task AFinerPrecisionKeepsEveryReplicate()
    {
        var coarse = await RunAsync(new() { Seed = 3, RelativeError = 0.05 });

        var fine = await ResumeAsync(new() { RelativeError = coarse.RelativeError / 2 });

        Assert.InRange(fine.RelativeError!.Value, 0, coarse.RelativeError!.Value / 2);
        Assert.Equal(coarse.Replicates, fine.Replicates.Take(coarse.Replicates.Count));
        Assert.Distinct(SavedReplicates());
    }

    [Fact]
    public async Task ALargeReplicateStoppedAgainAndAgainGoesOnFromItsSnapshots()
    {
        var options = new RunOptions
        {
            Method = Samples.Large,
            Folder = Folder,
            Threads = 1,
            Spreads = _ => true,
        };
        var result = await Watcher.UntilAsync(
            now => now.Phase == RunPhase.Replicates,
            (watcher, stop) => Simulation.RunAsync(Samples.Walk, options, watcher, stop)
        );
        Assert.Single(Saved.Replicates(Folder));
        for (var stops = 1; result.Status == RunStatus.Stopped; stops++)
        {
            result = await Watcher.UntilAsync(
                now => now.Level > 3 * stops,
                (watcher, stop) => Simulation.ResumeAsync(Folder, new RunOptions { Threads = 1 + (stops % 3) }, watcher, stop)
            );
        }

        Assert.Equal(MethodCase.Inline(Samples.Walk, Samples.Large), MethodCase.Digits(result));
        Assert.Contains("goes on from", Saved.LastLog(Folder), StringComparison.Ordinal);
        Assert.Equal(2, Layout.Manifests().Length);
        Assert.DoesNotContain(Layout.DataFiles(), name => name.Contains("snapshot", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task ADamagedSnapshotFallsBackToTheOneBeforeOrToTheReplicatesStart(int damaged)
    {
        var saved = await StopInReplicateTwiceAsync();
        string[] files = [.. saved.Files()];
        Array.ForEach(files[..damaged], name => File.WriteAllBytes(Layout.Data(name), File.ReadAllBytes(Layout.Data(name))[..^1]));

        var result = await ResumeAsync(new() { Replicates = saved.Job.Index + 1 });

        Assert.Equal(damaged, result.Warnings.Count(warning => warning.Code == "damaged-checkpoint"));
        Assert.Contains(result.Warnings, warning => warning.Message.Contains(files[0], StringComparison.Ordinal));
        Assert.Equal(damaged == 1, Saved.LastLog(Folder).Contains($"goes on from \\\"{files[1]}", StringComparison.Ordinal));
        Assert.Equal(MethodCase.Inline(Samples.Walk, Endless, saved.Job.Index + 1), MethodCase.Digits(result));
    }

    [Fact]
    public async Task ManyCheckpointsLeaveFewFilesAndEveryReplicate()
    {
        const int sittings = Campaign.MostReplicateFiles + 4;
        var settings = Samples.Short with { Replicates = 1 };
        await RunAsync(settings);
        for (var count = 2; count <= sittings; count++)
        {
            await ResumeAsync(new() { Replicates = count });
        }

        Assert.InRange(Layout.DataFiles().Length, 1, Campaign.MostReplicateFiles);
        Assert.Equal(Enumerable.Range(0, sittings), SavedReplicates());
        Assert.Equal(MethodCase.Inline(Samples.Walk, settings, sittings), MethodCase.Digits(Simulation.Read(Folder).Result));
    }

    [Theory]
    [InlineData("manifest", "truncated")]
    [InlineData("manifest", "changed")]
    [InlineData("manifest", "emptied")]
    [InlineData("replicates", "truncated")]
    [InlineData("replicates", "changed")]
    [InlineData("design", "changed")]
    [InlineData("design", "deleted")]
    public async Task DamageGivesAWarningAndTheSameDigits(string kind, string how)
    {
        await RunAsync(Samples.Short with { Replicates = 4 });
        await ResumeAsync(new() { Replicates = 8 });
        var path = Layout.Data(
            Layout.DataFiles().Where(name => name.Contains(kind, StringComparison.Ordinal)).Max(StringComparer.Ordinal)!
        );
        var bytes = File.ReadAllBytes(path);
        File.Delete(path);
        bytes[bytes.Length / 2] ^= (byte)(how == "changed" ? 1 : 0);
        if (how != "deleted")
        {
            File.WriteAllBytes(
                path,
                how switch
                {
                    "truncated" => bytes[..^12],
                    "emptied" => [],
                    _ => bytes,
                }
            );
        }

        var notices = new List<string>();
        var result = await Simulation.ResumeAsync(
            Folder,
            new RunOptions
            {
                Method = new() { Replicates = 12 },
                Notify = notices.Add,
            },
            null,
            Token
        );

        Assert.Contains(Path.GetFileName(path), Assert.Single(notices), StringComparison.Ordinal);
        Assert.Contains(result.Warnings, warning => warning.Code == "damaged-checkpoint");
        Assert.Equal(MethodCase.Inline(Samples.Walk, Samples.Short with { Replicates = 4 }, 12), MethodCase.Digits(result));
        Assert.DoesNotContain(Simulation.Read(Folder).Result.Warnings, warning => warning.Code == "damaged-checkpoint");
    }

    [Fact]
    public async Task AnotherEngineKeepsTheDesignButNoPathInProgress()
    {
        await StopInReplicateTwiceAsync();
        var latest = new Recovery(Folder).Latest;
        (latest with { EngineVersion = Versions.Engine - 1 }).Write(Layout.Data(Layout.Manifests()[0]));

        var (ledger, manifest) = new Recovery(Folder).Load(Samples.Walk, latest.Settings, withSnapshots: true);

        Assert.NotEmpty(latest.Snapshots);
        Assert.Empty(manifest.Snapshots);
        Assert.NotNull(ledger.Design);
    }

    [Fact]
    public async Task AFullDiskStopsTheRunAndItResumesLater()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "Only Linux has a device that is always full.");
        await RunAsync(Samples.Short with { Replicates = 5 });
        File.CreateSymbolicLink(Layout.Result + NewFile.Suffix, "/dev/full");

        var failure = await Assert.ThrowsAsync<SimulationException>(() => ResumeAsync(new() { Replicates = 12 }));

        Assert.Contains("No space left", failure.Message, StringComparison.Ordinal);
        Assert.Equal((RunStatus.Stopped, 5), (Simulation.Status(Folder).Status, Simulation.Status(Folder).Replicates.Count));
        Assert.Equal(MethodCase.Inline(Samples.Walk, Samples.Short with { Replicates = 5 }, 12), MethodCase.Digits(await ResumeAsync()));
    }

    [Fact]
    public async Task ARunOntoACampaignIsRefused()
    {
        await RunAsync(Samples.Short);

        await AssertRefusedAsync("there is a campaign here already", () => RunAsync(Samples.Short));
    }

    [Fact]
    public async Task ARunDoesNotOverwriteTheUsersFiles()
    {
        Directory.CreateDirectory(Folder);
        File.WriteAllText(Layout.Problem, "mine");

        await AssertRefusedAsync("would overwrite problem.toml", () => RunAsync(Samples.Short));
        await AssertRefusedAsync("no campaign", () => ResumeAsync());
    }

    [Fact]
    public async Task ASecondCoordinatorIsRefused()
    {
        await RunAsync(Samples.Short);
        using var first = CampaignLock.TakeExisting(Folder);

        await AssertRefusedAsync("another coordinator", () => ResumeAsync());
    }

    [Fact]
    public async Task WhereLocksDoNotWorkACoordinatorOnAnotherNodeIsStillSeen()
    {
        await RunAsync(Samples.Short);
        using var beating = new Timer(
            _ => Files.Try(() => File.WriteAllText(Layout.Heartbeat, $"elsewhere\n1\n{Guid.NewGuid()}")),
            null,
            Timeout.Infinite,
            0
        );
        Assert.False(CampaignLock.IsHeld(Layout));
        File.WriteAllText(Layout.Heartbeat, "");
        beating.Change(0, 50);

        Assert.True(CampaignLock.IsHeld(Layout));
        Assert.Contains(
            "another coordinator",
            (await Assert.ThrowsAsync<ProblemException>(() => ResumeAsync())).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task ANewerFormatIsRefused()
    {
        await RunAsync(Samples.Short);
        File.WriteAllText(Layout.Origin, $$"""{ "format": {{Manifest.Format + 1}} }""");

        await AssertRefusedAsync($"format {Manifest.Format + 1}", () => ResumeAsync());
        await AssertRefusedAsync($"format {Manifest.Format + 1}", () => Task.FromResult(Simulation.Status(Folder)));
    }

    [Fact]
    public async Task AResumeCannotChangeThePlan()
    {
        await RunAsync(Samples.Short);

        await AssertRefusedAsync("only relative_error, replicates or budget", () => ResumeAsync(new() { Particles = 9 }));
    }

    [Fact]
    public async Task ACoordinatorThatTheLockDidNotKeepOutIsFencedOff()
    {
        var options = new RunOptions
        {
            Method = new() { RelativeError = 1e-5 },
            Folder = Folder,
            CheckpointEvery = TimeSpan.FromMilliseconds(1),
        };
        RunStatus? seen = null;
        var usurp = new Watcher(_ =>
        {
            seen ??= Simulation.Status(Folder).Status;
            File.Copy(Layout.Origin, Layout.Data(Layout.Name(2, 1)), overwrite: true);
        });

        var failure = await Assert.ThrowsAsync<SimulationException>(() => Simulation.RunAsync(Samples.Walk, options, usurp, Token));

        Assert.Equal(RunStatus.Running, seen);
        Assert.Contains("taken over", failure.Message, StringComparison.Ordinal);
        Assert.False(File.Exists(Layout.Result));
    }

    private Task<Result> RunAsync(MethodSettings settings) =>
        Simulation.RunAsync(Samples.Walk, new RunOptions { Method = settings, Folder = Folder }, null, Token);

    private Task<Result> ResumeAsync(MethodSettings? settings = null) =>
        Simulation.ResumeAsync(Folder, new RunOptions { Method = settings ?? new() }, null, Token);

    /// <summary>Stops again and again, until a replicate has two snapshots.</summary>
    private async Task<SavedJob> StopInReplicateTwiceAsync()
    {
        var options = new RunOptions { Threads = 1, Spreads = _ => true };
        await Watcher.UntilAsync(
            now => now is { Phase: RunPhase.Replicates, Level: not null },
            (watcher, stop) => Simulation.RunAsync(Samples.Walk, options with { Method = Endless, Folder = Folder }, watcher, stop)
        );
        for (var resume = 0; Saved.Replicates(Folder).All(saved => saved.Earlier is null); resume++)
        {
            Assert.InRange(resume, 0, 50);
            await Watcher.UntilAsync(_ => true, (watcher, stop) => Simulation.ResumeAsync(Folder, options, watcher, stop));
        }

        return Saved.Replicates(Folder).First(saved => saved.Earlier is not null);
    }

    private List<int> SavedReplicates() =>
        [
            .. new Recovery(Folder)
                .Latest.Replicates.SelectMany(name => Records.Read(Layout.Data(name), Stored.Job))
                .Select(result => result.Job.Index),
        ];

    private async Task AssertRefusedAsync(string cause, Func<Task<Result>> attempt)
    {
        var before = scratch.Listing();

        Assert.Contains(cause, (await Assert.ThrowsAsync<ProblemException>(attempt)).Message, StringComparison.Ordinal);
        Assert.Equal(before, scratch.Listing());
    }
}
