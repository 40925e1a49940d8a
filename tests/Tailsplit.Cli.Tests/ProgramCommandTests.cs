namespace Tailsplit.Cli.Tests;

/// <summary>What <c>check</c> and <c>report</c> do for an external program.</summary>
public sealed class ProgramCommandTests : IDisposable
{
    private const string Question = "target = 'x >= 1'\nhorizon = 2";
    private readonly ShellModel model = new();

    public void Dispose() => model.Dispose();

    [Theory]
    [InlineData(150, true)]
    [InlineData(100, false)]
    public async Task CheckCountsItsCallsAndKeepsToAFifthOfTheBudget(int budget, bool measures)
    {
        var answer = (await Scratch.CallAsync("check", model.Problem(Question), "--budget", $"{budget}", "--json")).Exits(0);

        Assert.Equal(model.Calls.Length, (int)answer.Json["calls"]!);
        Assert.InRange(model.Calls.Length, 1, budget / 5);
        Assert.Equal(measures, answer.Json["dynamics"] is not null);
    }

    [Fact]
    public async Task AControlRunIsReadAtTheModelsOwnSpacing()
    {
        var campaign = model.PathOf("run");
        (await Scratch.CallAsync("run", model.Problem(Question), "--budget", "80", "--seed", "1", "--out", campaign)).Exits(0);
        model.Write("direct.txt", "# X\n0\n0\n2\n0\n0\n0\n0\n0\n1\n1\n1\n1\n");

        (await Scratch.CallAsync("report", campaign, "--control", model.PathOf("direct.txt"))).Exits(
            0,
            "in 2 of 3 windows, with rows 0.5 apart"
        );
        (await Scratch.CallAsync("report", campaign, "--control", model.PathOf("none.txt"))).Exits(2, "none.txt: there is no such file");

        Assert.Contains(File.ReadLines(Path.Join(campaign, "control-curve.csv")), line =>
            line.StartsWith("1,0.666", StringComparison.Ordinal)
        );
    }
}
