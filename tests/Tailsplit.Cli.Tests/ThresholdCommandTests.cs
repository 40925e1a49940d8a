namespace Tailsplit.Cli.Tests;

public sealed class ThresholdCommandTests : IDisposable
{
    private const string Normal = "[random]\nx = { distribution = 'normal', mean = 10, sd = 2 }\n[event]\ntarget = 'x < 4'\n";

    /// <summary>10 - 2 x 5.99781, the standard normal's point for 1e-9.</summary>
    private const double Level = -1.99561;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("qms")]
    [InlineData("subset")]
    public async Task AResumedSearchGivesTheDigitsOfOneThatNeverStopped(string method)
    {
        string[] search = ["threshold", scratch.Save(Normal), "--probability", "1e-9", "--method", method, "--seed", "1", "--json"];
        var whole = (await Scratch.CallAsync([.. search, "--replicates", "40", "--threads", "1", "--out", scratch["whole"]])).Exits(0).Json;
        (await Scratch.CallAsync([.. search, "--replicates", "10", "--threads", "2", "--out", scratch.Campaign])).Exits(0);

        var resumed = (await Scratch.CallAsync("resume", scratch.Campaign, "--replicates", "40", "--json")).Exits(0).Json;

        Assert.Equal((double)whole["estimate"]!, (double)resumed["estimate"]!);
        Assert.Equal(Level, (double)resumed["estimate"]!, (double)resumed["interval"]![1]! - (double)resumed["interval"]![0]!);
        Assert.Equal(Level, (double)resumed["estimate"]!, 0.05);
        Assert.Contains("level at which", File.ReadAllText(scratch["campaign/report.html"]), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("x < 4", "1.5", "from 1e-300 to 0.99")]
    [InlineData("x < 4", "rare", "from 1e-300 to 0.99")]
    [InlineData("x < 4 or x > 20", "1e-9", "one comparison")]
    public async Task AQuestionWithNoAnswerIsBadInput(string target, string probability, string cause) =>
        (
            await Scratch.CallAsync(
                "threshold",
                scratch.Save(Normal.Replace("x < 4", target, StringComparison.Ordinal)),
                "--probability",
                probability,
                "--out",
                scratch.Campaign
            )
        ).Exits(2, cause);
}
