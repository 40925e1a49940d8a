namespace Tailsplit.Cli.Tests;

public sealed class AdviseTests : IDisposable
{
    private static readonly string Queue = File.ReadAllText(Reference.Of("queue").FilePath);

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task AdviceEndsWithATableThatRunsAndIsTheSameOnAnyThreads()
    {
        var text = (await Scratch.CallAsync("advise", scratch.Save(Queue), "--seed", "1", "--threads", "1"))
            .Exits(0)
            .Output.ReplaceLineEndings("\n");
        var json = (await Scratch.CallAsync("advise", scratch.Save(Queue), "--seed", "1", "--threads", "2", "--json")).Exits(0).Json;
        var table = text[text.LastIndexOf("[method]", StringComparison.Ordinal)..];

        var run = (await scratch.RunAsync(Queue + table, "--seed", "1", "--relative-error", "0.05", "--json")).Exits(0);

        Assert.Equal(table, (string?)json["method_table"]);
        Assert.InRange((double)run.Json["estimate"]! / Reference.Of("queue").Probability, 0.8, 1.2);
    }

    [Fact]
    public async Task ALearnedImportanceIsPrintedAndItsVarianceIsReported()
    {
        var run = (
            await scratch.RunAsync(
                File.ReadAllText(Reference.Of("ou-rotating").FilePath),
                "--importance",
                "learn",
                "--seed",
                "1",
                "--relative-error",
                "0.05"
            )
        ).Exits(0);

        Assert.Matches(@"importance = "".*x\[2\]", run.Output);
        Assert.Contains("Share of the variance", File.ReadAllText(scratch["campaign/report.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public async Task ATimeAverageIsRefused() =>
        (await Scratch.CallAsync("advise", Reference.Of("ou-average").FilePath)).Exits(2, "time average");
}
