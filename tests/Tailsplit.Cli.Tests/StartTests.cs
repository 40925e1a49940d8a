namespace Tailsplit.Cli.Tests;

/// <summary>Patterns in <c>start</c>, and the warnings about a program's files.</summary>
public sealed class StartTests : IDisposable
{
    private readonly ShellModel model = new();

    public StartTests()
    {
        // Made out of order, since a file system may list them as they were made.
        foreach (var year in new[] { 2, 3, 1 })
        {
            AddYear(year);
        }

        Directory.CreateDirectory(model.PathOf("control/.hidden"));
        model.Write("control/year-log", "a file is no start");
    }

    private string Campaign => model.PathOf("run");

    public void Dispose() => model.Dispose();

    [Fact]
    public async Task APatternGivesTheDigitsOfItsSortedListAndOutlivesItsFolders()
    {
        var listed = await RunAsync("['control/year-1', 'control/year-2', 'control/year-3']", "listed");
        var matched = await RunAsync("'contr?l/*'");
        Assert.Equal(listed.Json["replicates"]!.ToString(), matched.Json["replicates"]!.ToString());
        Assert.Empty(Codes(matched));

        Directory.Delete(model.PathOf("control"), recursive: true);
        (await Scratch.CallAsync("report", Campaign)).Exits(0);
        Assert.Equal((double)matched.Json["estimate"]!, Simulation.Read(Campaign).Result.Estimate);
        (await ResumeAsync(3)).Exits(2, "year-1", "keeps its starts");
    }

    [Fact]
    public async Task APatternThatMatchesNoFolderIsAnError() =>
        (await Scratch.CallAsync("check", Problem("'control/yr-*'"))).Exits(2, "ou.toml:5:", "no folder matches");

    [Fact]
    public async Task AResumeKeepsItsStartsWhenThePatternMatchesMore()
    {
        var whole = await RunAsync("'control/year-*'", "whole", replicates: 4);
        await RunAsync("'control/year-*'");
        AddYear(0);

        var resumed = (await ResumeAsync(4)).Exits(0, "model-changed", "control/year-*");

        Assert.Equal(whole.Json["replicates"]!.ToString(), resumed.Json["replicates"]!.ToString());
    }

    [Theory]
    [InlineData("ou model.sh", "./ou model.sh")]
    [InlineData("control/year-2/restart x", "year-2")]
    [InlineData("control/year-2/notes", null)]
    public async Task AResumeSaysWhatHasChangedAndTheCampaignRemembersIt(string file, string? named)
    {
        await RunAsync("'control/year-*'");
        File.SetLastWriteTimeUtc(model.PathOf("control/year-1/restart x"), DateTime.UnixEpoch);
        File.AppendAllText(model.PathOf(file), "\n");
        Assert.Empty(Codes(await ResumeAsync(2)));

        var resumed = (await ResumeAsync(3)).Exits(0, named ?? "");

        string[] expected = named is null ? [] : ["model-changed"];
        Assert.Equal(expected, Codes(resumed));
        File.Delete(Path.Join(Campaign, "result.json"));
        Assert.Equal(expected, Codes(await Scratch.CallAsync("status", Campaign, "--json")));
    }

    [Fact]
    public async Task AScriptBehindItsInterpreterIsWatchedToo()
    {
        await RunAsync("'spin up'", command: "'sh', '{problem_dir}/ou model.sh'");
        File.AppendAllText(model.PathOf("ou model.sh"), "# edited\n");
        Assert.Equal(["model-changed"], Codes(await ResumeAsync(3)));
    }

    [Theory]
    [InlineData(null)]
    [InlineData("restart x")]
    public async Task AStartWithNoStateIsToldBeforeTheRunAndInEveryView(string? emptyFile)
    {
        File.Delete(model.PathOf("control/year-2/restart x"));
        if (emptyFile is not null)
        {
            model.Write($"control/year-2/{emptyFile}", "");
        }

        var run = (await RunAsync("'control/year-*'")).Exits(0, "empty-start", "year-2");
        Assert.Equal(["empty-start"], Codes(run));
        Assert.Equal(["empty-start"], Codes(await Scratch.CallAsync("check", Problem("'control/year-*'"), "--json")));

        Directory.Delete(model.PathOf("control"), recursive: true);
        Assert.Equal(["empty-start"], Codes(await Scratch.CallAsync("status", Campaign, "--json")));
        (await Scratch.CallAsync("report", Campaign)).Exits(0);
        Assert.Contains("empty-start", File.ReadAllText(Path.Join(Campaign, "report.html")), StringComparison.Ordinal);
    }

    private static string[] Codes(Answer answer) =>
        [
            .. answer.Json["warnings"]!
                .AsArray()
                .Select(warning => (string)warning!["code"]!)
                .Where(code => code is "empty-start" or "model-changed"),
        ];

    private void AddYear(int year)
    {
        Directory.CreateDirectory(model.PathOf($"control/year-{year}"));
        model.Write($"control/year-{year}/restart x", $"{year - 2}000000\n");
    }

    private string Problem(string start, string command = "'./ou model.sh'")
    {
        var path = model.Problem("target = 'x >= 0.5'\nhorizon = 2");
        File.WriteAllText(path, File.ReadAllText(path).Replace("'spin up'", start).Replace("'./ou model.sh'", command));
        return path;
    }

    private async Task<Answer> RunAsync(string start, string folder = "run", int replicates = 2, string command = "'./ou model.sh'") =>
        (
            await Scratch.CallAsync(
                "run",
                Problem(start, command),
                "--method",
                "crude",
                "--particles",
                "12",
                "--replicates",
                $"{replicates}",
                "--seed",
                "1",
                "--out",
                model.PathOf(folder),
                "--json"
            )
        ).Exits(0);

    private Task<Answer> ResumeAsync(int replicates) => Scratch.CallAsync("resume", Campaign, "--replicates", $"{replicates}", "--json");
}
