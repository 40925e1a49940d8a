namespace Tailsplit.Cli.Tests;

/// <summary>A model that gives no answer ends with a message, and never with a hang or a confident 0.</summary>
public sealed class FailureTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("stock = { start = 3, next = 'log(stock - 2.5 - t)' }", "stock >= 9", "'stock' became NaN", "t = 2")]
    [InlineData("stock = { start = 1e100, next = 'stock * stock' }", "stock <= 0", "'stock'", "t = 2")]
    [InlineData("stock = { start = [1, 1e100], size = 2, drift = 'stock^2', noise = 1 }", "stock[1] <= -1e9", "'stock[2]'", "t = 2")]
    [InlineData("stock = { start = 2.5, next = 'stock - 1' }\n[let]\nroot = 'sqrt(stock)'", "root >= 9", "'root' is NaN", "t = 3")]
    public async Task ANaNOrOverflowExitsWith1AndNamesTheVariableAndTheTime(string state, string target, string variable, string time)
    {
        (await scratch.RunAsync($"[state]\n{state}\n[event]\ntarget = '{target}'\nhorizon = 10")).Exits(1, variable, time);

        Assert.Equal("failed", (string?)(await Scratch.CallAsync("status", scratch.Campaign, "--json")).Json["status"]);
        Assert.True(File.Exists(scratch["campaign/report.html"]));
    }

    [Theory]
    [InlineData("gain = 'log(x)'", "'gain' is NaN")]
    [InlineData("gain = 'y'\n[random.y]\ndistribution = 'normal'\nmean = 0\nsd = 'x'", "'y' is NaN")]
    public async Task ANaNInAStaticProblemExitsWith1(string names, string cause) =>
        (
            await scratch.RunAsync(
                $"[random]\nx = {{ distribution = 'normal', mean = 0, sd = 1 }}\n[let]\n{names}\n[event]\ntarget = 'gain >= 1.5'"
            )
        ).Exits(1, cause);

    [Fact]
    public async Task APathThatNeverEndsExitsWith1() =>
        (
            await scratch.RunAsync(
                "[state]\nx = { start = 0, drift = '-x', noise = 1, size = 100 }\n[event]\ntarget = 'x[1] >= 50'\nstop = 'x[1] <= -50'",
                "--threads",
                "1"
            )
        ).Exits(1, "has not ended", "'horizon'");

    [Theory]
    [InlineData("[random]\nx = { distribution = 'uniform', min = 0, max = 1, size = 3 }\n[event]\ntarget = 'sum(x) > 4'")]
    [InlineData(
        "[random]\nu = { distribution = 'uniform', min = 0, max = 1 }\n[state]\nx = { start = 0, "
            + "next = 'x + u' }\n[event]\ntarget = 'x > 4'\nhorizon = 3"
    )]
    public async Task AnUnreachableEventExitsWith3AndNoEstimate(string problem)
    {
        var run = (await scratch.RunAsync(problem, "--json", "--seed", "1")).Exits(3, "never reached");

        Assert.Equal("not-reached", (string?)run.Json["status"]);
        Assert.Null(run.Json["estimate"]);
        Assert.NotEmpty((string)run.Json["message"]!);
    }
}
