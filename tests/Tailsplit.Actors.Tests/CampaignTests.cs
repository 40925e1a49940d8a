using System.Text.Json;
using Tailsplit.Actors.Campaigns;

namespace Tailsplit.Actors.Tests;

public sealed class CampaignTests : IDisposable
{
    private readonly Scratch scratch = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private string Folder => scratch["campaign"];

    private Layout Layout => new(Folder);

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task StatusAndTheFolderHoldTheResultAndTheProblem()
    {
        var result = await Simulation.RunAsync(Samples.Walk, new RunOptions { Method = Samples.Short, Folder = Folder, Command = "tailsplit run walk.toml" }, null, Token);

        var view = Simulation.Read(Folder);
        Assert.Equal(result.ToJson(), Simulation.Status(Folder).ToJson());
        Assert.Equal(result.ToJson(), view.Result.ToJson());
        Assert.Equal(result.ToJson() + "\n", File.ReadAllText(Layout.Result));
        Assert.NotEmpty(result.Sample.Paths);
        Assert.Equal(JsonSerializer.Serialize(result.Sample), JsonSerializer.Serialize(view.Result.Sample));
        Assert.Equal((Samples.Walk.Source.Text, "tailsplit run walk.toml"), (File.ReadAllText(Layout.Problem), view.Command));
        Assert.Contains(File.ReadLines(Directory.GetFiles(Layout.Logs).Single()), line => JsonElement.Parse(line).TryGetProperty("Seed", out var seed) && seed.GetInt64() == 11);
    }

    [Fact]
    public async Task MoreReplicatesLaterGiveTheDigitsOfAskingForThemAtFirst()
    {
        await RunAsync(Samples.Short with { Replicates = 5 });

        var more = await ResumeAsync(new() { Replicates = 12 });

        Assert.Equal(MethodCase.Inline(Samples.Walk, Samples.Short), MethodCase.Digits(more));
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
        var result = await StopInReplicateAsync();
        var stops = 1;
        Assert.Single(new Recovery(Folder).Latest.Snapshots);
        for (; result.Status == RunStatus.Stopped && stops < 500; stops++)
        {
            result = await Simulation.ResumeAsync(Folder, new RunOptions { Threads = 1 + (stops % 3), MaxTime = TimeSpan.FromMilliseconds(300 * stops) }, null, Token);
        }

        Assert.Equal(LargeDigits.Value, MethodCase.Digits(result));
        Assert.Contains("goes on from", File.ReadAllText(Path.Combine(Layout.Logs, $"{stops:D6}.jsonl")), StringComparison.Ordinal);
        Assert.Equal(2, Layout.Manifests().Length);
        Assert.DoesNotContain(Layout.DataFiles(), name => name.Contains("snapshot", StringComparison.Ordinal));
    }

    [Fact]
    public async Task ADamagedSnapshotFallsBackToTheOneBefore()
    {
        await StopInReplicateAsync();
        var (older, earlier) = (Layout.Data(new Recovery(Folder).Latest.Snapshots.Single().File), new Recovery(Folder).Latest);
        var newer = Layout.Name(1, 9000, "snapshot.bin");
        File.WriteAllBytes(Layout.Data(newer), File.ReadAllBytes(older)[..^1000]);
        (earlier with { Snapshots = [earlier.Snapshots[0] with { File = newer }] }).Write(Layout.Data(Layout.Name(1, 9001)));

        var result = await ResumeAsync();

        Assert.Contains(newer, result.Warnings.Single(warning => warning.Code == "damaged-checkpoint").Message, StringComparison.Ordinal);
        Assert.Contains(Path.GetFileName(older), File.ReadAllText(Path.Combine(Layout.Logs, "000002.jsonl")), StringComparison.Ordinal);
        Assert.Equal(LargeDigits.Value, MethodCase.Digits(result));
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
        var path = Layout.Data(Layout.DataFiles().Where(name => name.Contains(kind, StringComparison.Ordinal)).Max(StringComparer.Ordinal)!);
        var bytes = File.ReadAllBytes(path);
        File.Delete(path);
        bytes[bytes.Length / 2] ^= (byte)(how == "changed" ? 1 : 0);
        if (how != "deleted")
        {
            File.WriteAllBytes(path, how switch { "truncated" => bytes[..^12], "emptied" => [], _ => bytes });
        }

        var notices = new List<string>();
        var result = await Simulation.ResumeAsync(Folder, new RunOptions { Method = new() { Replicates = 12 }, Notify = notices.Add }, null, Token);

        Assert.Contains(Path.GetFileName(path), Assert.Single(notices), StringComparison.Ordinal);
        Assert.Contains(result.Warnings, warning => warning.Code == "damaged-checkpoint");
        Assert.Equal(MethodCase.Inline(Samples.Walk, Samples.Short), MethodCase.Digits(result));
        Assert.DoesNotContain(Simulation.Read(Folder).Result.Warnings, warning => warning.Code == "damaged-checkpoint");
    }

    [Fact]
    public async Task AnotherEngineKeepsTheDesignButNoPathInProgress()
    {
        await StopInReplicateAsync();
        var latest = new Recovery(Folder).Latest;
        (latest with { EngineVersion = Engine.Version - 1 }).Write(Layout.Data(Layout.Manifests()[0]));

        var (ledger, manifest) = new Recovery(Folder).Load(Samples.Walk, latest.Settings, withSnapshots: true);

        Assert.Single(latest.Snapshots);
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
        Assert.Equal(MethodCase.Inline(Samples.Walk, Samples.Short), MethodCase.Digits(await ResumeAsync()));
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
    public async Task ANewerFormatIsRefused()
    {
        await RunAsync(Samples.Short);
        File.WriteAllText(Layout.Origin, """{ "format": 2 }""");

        await AssertRefusedAsync("format 2", () => ResumeAsync());
        await AssertRefusedAsync("format 2", () => Task.FromResult(Simulation.Status(Folder)));
    }

    [Fact]
    public async Task AResumeCannotChangeThePlan()
    {
        await RunAsync(Samples.Short);

        await AssertRefusedAsync("only relative_error or replicates", () => ResumeAsync(new() { Particles = 9 }));
    }

    [Fact]
    public async Task ACoordinatorThatTheLockDidNotKeepOutIsFencedOff()
    {
        var options = new RunOptions { Method = new() { RelativeError = 1e-5 }, Folder = Folder, CheckpointEvery = TimeSpan.FromMilliseconds(1) };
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

    private static Lazy<string> LargeDigits { get; } = new(() => MethodCase.Inline(Samples.Walk, Samples.Large));

    private Task<Result> RunAsync(MethodSettings settings) => Simulation.RunAsync(Samples.Walk, new RunOptions { Method = settings, Folder = Folder }, null, Token);

    private Task<Result> ResumeAsync(MethodSettings? settings = null) => Simulation.ResumeAsync(Folder, new RunOptions { Method = settings ?? new() }, null, Token);

    private async Task<Result> StopInReplicateAsync()
    {
        using var stop = new CancellationTokenSource();
        var watcher = new Watcher(progress => stop.CancelAfter(progress is { Phase: RunPhase.Replicates, Level: > 1 } ? 0 : Timeout.Infinite));
        return await Simulation.RunAsync(Samples.Walk, new RunOptions { Method = Samples.Large, Folder = Folder, Threads = 1 }, watcher, stop.Token);
    }

    private List<int> SavedReplicates() =>
        [.. new Recovery(Folder).Latest.Replicates.SelectMany(name => Records.Read(Layout.Data(name), Json.Default.JobResult)).Select(result => result.Job.Index)];

    private async Task AssertRefusedAsync(string cause, Func<Task<Result>> attempt)
    {
        var before = scratch.Listing();

        Assert.Contains(cause, (await Assert.ThrowsAsync<ProblemException>(attempt)).Message, StringComparison.Ordinal);
        Assert.Equal(before, scratch.Listing());
    }
}
