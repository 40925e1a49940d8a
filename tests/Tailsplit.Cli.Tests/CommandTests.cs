using System.Diagnostics;
using System.Text.RegularExpressions;
using Tailsplit.Cli.Flags;
using Tailsplit.Cli.Tests.Clusters;

namespace Tailsplit.Cli.Tests;

public sealed class CommandTests : IDisposable
{
    private const string Tail = """
        title = "A normal tail"
        [parameters]
        level = 3
        [random]
        x = { distribution = "normal", mean = 0, sd = 1 }
        [event]
        target = "x >= level"
        [observe]
        excess = "x - level"
        """;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task ARunPrintsTheResultThatItKeepsAndWritesItsReport()
    {
        var run = (await scratch.RunAsync(Tail, "--set", "level=2 + 3", "--seed", "7", "--relative-error", "0.01", "--json")).Exits(
            0,
            "report.html"
        );

        Assert.Equal(File.ReadAllText(scratch["campaign/result.json"]), run.Output.ReplaceLineEndings("\n"));
        Assert.Equal(
            (1, "done", "qms", 7),
            ((int)run.Json["format"]!, (string?)run.Json["status"], (string?)run.Json["method"], (int)run.Json["seed"]!)
        );
        Assert.InRange((double)run.Json["estimate"]! / 2.866516e-7, 0.96, 1.04);
        Assert.All(
            "log10_estimate relative_error interval replicates model_steps seconds observe levels curve warnings".Split(' '),
            field => Assert.NotNull(run.Json[field])
        );
        Assert.Contains(
            "--set 'level=2 + 3' --relative-error 0.01 --seed 7",
            File.ReadAllText(scratch["campaign/report.html"]),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task TheReportsCommandRepeatsARunThatHadNoSeed()
    {
        var first = (await scratch.RunAsync(Tail, "--replicates", "4", "--json")).Exits(0);
        var flags = Regex.Match(File.ReadAllText(scratch["campaign/report.html"]), @"p\.toml' ([^<]*)").Groups[1].Value.Trim().Split(' ');

        var second = (
            await Scratch.CallAsync(["run", scratch["p.toml"], .. flags, "--threads", "1", "--out", scratch["again"], "--json"])
        ).Exits(0);

        Assert.Equal(first.Json["seed"]!.ToJsonString(), second.Json["seed"]!.ToJsonString());
        Assert.Equal(first.Json["replicates"]!.ToJsonString(), second.Json["replicates"]!.ToJsonString());
    }

    [Fact]
    public async Task AStoppedCampaignCanBeLookedAtAndResumed()
    {
        var stopped = (await scratch.RunAsync(Tail, "--replicates", "1000000", "--max-time", "0.3s", "--json")).Exits(
            75,
            "tailsplit resume"
        );
        Assert.Equal("stopped", (string?)stopped.Json["status"]);
        Assert.Contains(
            "Stopped before the end",
            (await Scratch.CallAsync("status", scratch.Campaign)).Exits(0).Output,
            StringComparison.Ordinal
        );
        var count = stopped.Json["replicates"]!.AsArray().Count + 3;

        var resumed = (await Scratch.CallAsync("resume", scratch.Campaign, "--replicates", $"{count}", "--json")).Exits(0);
        var page = File.ReadAllText(scratch["campaign/report.html"]);
        File.Delete(scratch["campaign/report.html"]);
        (await Scratch.CallAsync("report", scratch.Campaign)).Exits(0);

        Assert.Equal(count, resumed.Json["replicates"]!.AsArray().Count);
        Assert.Equal(resumed.Output, (await Scratch.CallAsync("status", scratch.Campaign, "--json")).Exits(0).Output);
        Assert.Contains($"id=\"replicate-count\">{count:N0}<", page, StringComparison.Ordinal);
        Assert.Equal(page, File.ReadAllText(scratch["campaign/report.html"]));
    }

    [Theory]
    [InlineData("INT")]
    [InlineData("TERM")]
    public async Task ASignalStopsTheProgramCleanlyInAFolderOfItsOwn(string signal)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "This sends POSIX signals through GNU env.");
        Directory.CreateDirectory(scratch["tailsplit-runs/p-4"]);

        string[] arguments = [NodeProcess.Program, "run", scratch.Save(Tail), "--replicates", "1000000", "--threads", "1", "--json"];
        using var process = new NodeProcess(new ProcessStartInfo("dotnet", arguments) { WorkingDirectory = scratch[""] });
        for (
            var waited = Stopwatch.StartNew();
            !File.Exists(scratch["tailsplit-runs/p-5/campaign.json"]);
            await Task.Delay(50, TestContext.Current.CancellationToken)
        )
        {
            Assert.True(waited.Elapsed < TestCluster.Patience, process.Errors);
        }

        process.Signal(signal);

        Assert.Contains("\"status\": \"stopped\"", await process.ExitsAsync(75), StringComparison.Ordinal);
        Assert.True(File.Exists(scratch["tailsplit-runs/p-5/report.html"]));
    }

    [Theory]
    [InlineData("--set level", "NAME=VALUE")]
    [InlineData("--set levl=2", "Did you mean 'level'?")]
    [InlineData("--set level=2,5", "decimal comma")]
    [InlineData("--set level=1 --set level=2", "set twice")]
    [InlineData("--relative_error 0.1", "Did you mean '--relative-error'?")]
    [InlineData("--relative-error 0,1", "decimal comma")]
    [InlineData("--relative-error -1", "--relative-error: ")]
    [InlineData("--relative-error 0.1 --replicates 3", "not both")]
    [InlineData("--method rms", "cannot answer a static question")]
    [InlineData("--successes 5", "would ignore 'successes'")]
    [InlineData("--particles 1e15", "whole number from 2")]
    [InlineData("--seed 1 --seed 2", "more than once")]
    [InlineData("--seed", "--seed needs a value")]
    [InlineData("--cluster --json", "--cluster needs a value")]
    [InlineData("--threads many", "whole number")]
    [InlineData("--threads 0", "nothing would compute")]
    [InlineData("--workers 2", "need a cluster")]
    [InlineData("--max-time 10", "with its unit")]
    [InlineData("--max-time 99999999999999d", "3650d")]
    [InlineData("other.toml", "not expected")]
    public async Task ABadFlagExitsWith2AndNothingRuns(string flags, string cause)
    {
        Assert.Empty((await scratch.RunAsync(Tail, flags.Split(' '))).Exits(2, cause).Output);
        Assert.False(Directory.Exists(scratch.Campaign));
    }

    [Theory]
    [InlineData("rnu", "unknown command 'rnu'")]
    [InlineData("run", "FILE is missing")]
    [InlineData("run --jsno", "Did you mean '--json'?")]
    [InlineData("run absent.toml", "absent.toml: there is no such file")]
    [InlineData("check .", "this is a folder")]
    [InlineData("resume absent", "no such folder")]
    [InlineData("resume absent --seed 1", "unknown flag '--seed'")]
    [InlineData("status .", "no campaign")]
    [InlineData("report absent", "no such folder")]
    [InlineData("example sinnr", "Did you mean 'sinr'?")]
    [InlineData("cluster", "give a command: init")]
    [InlineData("cluster init absent", "--coordinator")]
    [InlineData("worker", "--cluster")]
    public async Task BadUsageExitsWith2(string line, string cause) => (await Scratch.CallAsync(line.Split(' '))).Exits(2, cause);

    [Fact]
    public async Task AFaultInTheFileExitsWith2AndItsPlace() =>
        (await scratch.RunAsync(Tail.Replace("sd = 1", "sd = -1", StringComparison.Ordinal))).Exits(2, "p.toml:5:47: sd must be 0 or more");

    [Fact]
    public async Task ARunNeverOverwritesACampaign()
    {
        var first = (await scratch.RunAsync(Tail, "--replicates", "2", "--json")).Exits(0);

        (await scratch.RunAsync(Tail)).Exits(2, "a campaign here already");
        Assert.Equal(first.Output, (await Scratch.CallAsync("status", scratch.Campaign, "--json")).Output);
    }

    [Theory]
    [InlineData("samples.csv")]
    [InlineData("paths.nc")]
    [InlineData("problem.toml")]
    public async Task ARunNeverReplacesAUsersOwnFile(string name)
    {
        var path = Path.Combine(Directory.CreateDirectory(scratch.Campaign).FullName, name);
        File.WriteAllText(path, "mine");

        (await scratch.RunAsync(Tail)).Exits(2, $"would overwrite {name}");
        Assert.Equal("mine", File.ReadAllText(path));
    }

    [Fact]
    public async Task EveryExampleIsListedPrintedAndValid()
    {
        var list = (await Scratch.CallAsync("example")).Exits(0).Output;
        foreach (var path in Directory.GetFiles(Path.Combine(Reference.Root, "examples"), "*.toml"))
        {
            var name = Path.GetFileNameWithoutExtension(path);
            var printed = (await Scratch.CallAsync("example", name)).Exits(0).Output;

            Assert.Matches($"(?m)^{name} ", list);
            Assert.Equal(File.ReadAllText(path), printed.ReplaceLineEndings("\n"));
            Assert.Contains(
                "The problem is valid.",
                (await Scratch.CallAsync("check", scratch.Save(printed))).Exits(0).Output,
                StringComparison.Ordinal
            );
        }
    }

    [Theory]
    [InlineData("sinr", "qms")]
    [InlineData("brownian", "ams")]
    [InlineData("climate", "rms")]
    [InlineData("ou-average", "cloning")]
    public async Task CheckSaysWhichMethodAutoPicks(string example, string method)
    {
        var path = Path.Combine(Reference.Root, "examples", $"{example}.toml");

        Assert.Contains($"{method}, picked by auto", (await Scratch.CallAsync("check", path)).Exits(0).Output, StringComparison.Ordinal);
        Assert.Equal(method, (string?)(await Scratch.CallAsync("check", path, "--json")).Json["method"]);
    }

    [Fact]
    public async Task EveryCommandsHelpHasExamplesAndFitsIn80Columns()
    {
        var root = (await Scratch.CallAsync()).Exits(0).Output;
        var commands = Regex.Matches(
            root[root.IndexOf("Commands:", StringComparison.Ordinal)..root.IndexOf("Examples:", StringComparison.Ordinal)],
            @"(?m)^  (\w+)"
        );
        Assert.True(commands.Count >= 8);
        foreach (var name in commands.Select(match => match.Groups[1].Value))
        {
            var help = (await Scratch.CallAsync(name, "--help")).Exits(0).Output.ReplaceLineEndings("\n");

            Assert.Contains($"Examples:\n  tailsplit {name}", help, StringComparison.Ordinal);
            Assert.All(help.Split('\n'), line => Assert.InRange(line.Length, 0, 80));
        }
    }

    [Theory]
    [InlineData("11h30m", 41_400)]
    [InlineData("0.5s", 0.5)]
    [InlineData("250ms", 0.25)]
    [InlineData("2D 5min", 173_100)]
    [InlineData("1-02:03:04", 93_784)]
    public void ALengthOfTimeIsRead(string text, double seconds) => Assert.Equal(seconds, Flag.Duration("--max-time", text).TotalSeconds);
}
