using MathNet.Numerics.Distributions;
using Tailsplit.Composition;

namespace Tailsplit.Tests.Plugins;

public sealed class PluginTests
{
    private const string Question = "[event]\ntarget = 'x >= 5'\nhorizon = 20\n";
    private static readonly string Self = $"[model]\nassembly = '{typeof(PluginTests).Assembly.Location}'\n";

    [Fact]
    public void TheSelfAvoidingWalkAgreesWithItsCount()
    {
        var problem = Problem.Load(Path.Combine(Reference.Root, "examples", "self-avoiding-walk", "walk.toml"));
        var result = Estimate(problem, new MethodSettings { Name = "fixed-effort", RelativeError = 0.012 });
        Agreement.Holds(result, 4.17528e-9, 0.012);
        Assert.NotEmpty(result.Sample.Paths);
        Assert.All(result.Sample.Paths, path => Assert.Equal(Enumerable.Range(0, 51).Select(length => (double)length), path.Measure));
    }

    [Theory]
    [InlineData("ams")]
    [InlineData("fixed-effort")]
    [InlineData("fixed-splitting")]
    [InlineData("fixed-successes")]
    [InlineData("crude")]
    public void EveryMethodFindsTheGamblersChance(string method)
    {
        var goal = method == "crude" ? 3 : 5;
        var problem = Problem.For<Gambler>($"[parameters]\nwin = 0.25\n[event]\ntarget = 'coins >= {goal}'\nstop = 'coins <= 0'");
        Agreement.Holds(
            Estimate(problem, new MethodSettings { Name = method, RelativeError = Agreement.Tight }),
            2 / (Math.Pow(3, goal) - 1),
            Agreement.Tight
        );
    }

    [Fact]
    public void RmsFindsASteadyStateTail() =>
        Agreement.Holds(
            Estimate(
                Problem.For<Halving>("[event]\nkind = 'steady-state'\ntarget = 'x >= 3.5'"),
                new MethodSettings { Name = "rms", RelativeError = 0.012 }
            ),
            Normal.CDF(0, Math.Sqrt(4.0 / 3), -3.5),
            0.012
        );

    [Fact]
    public void CloningFindsATimeAverageTail()
    {
        var spread = Math.Sqrt(Enumerable.Range(1, 10).Sum(left => Math.Pow(2 - Math.Pow(0.5, left - 1), 2))) / 10;
        var problem = Problem.For<Halving>("[event]\nkind = 'time-average'\ntarget = 'x >= 1.8'\nhorizon = 10");
        Agreement.Holds(Estimate(problem, new MethodSettings { RelativeError = 0.012 }), Normal.CDF(0, spread, -1.8), 0.012);
    }

    [Fact]
    public void AModelGivesTheSameDigitsFromCodeAndAsAPlugin()
    {
        var settings = new MethodSettings { Replicates = 3, Particles = 100 };
        Assert.Equal(
            Estimate(Problem.For<Halving>(Question), settings).ToJson(),
            Estimate(Problem.Parse($"{Self}type = 'Halving'\n{Question}"), settings).ToJson()
        );
    }

    [Theory]
    [InlineData("type = 'OwnDice'", "two paths from the same random numbers")]
    [InlineData("type = 'Forgetful'", "Override Save and Load")]
    [InlineData("type = 'Leaky'", "one path of Leaky changes another")]
    [InlineData("type = 'Silent'", "NaN or nothing for 'y'")]
    [InlineData("type = 'Nobody'", "has no model 'Nobody'")]
    [InlineData("", "several models")]
    [InlineData("type = 'Halving'\nretries = 2", "unknown key 'retries'")]
    [InlineData("type = 'Halving'\n[state]\ny = { start = 0, next = 0 }", "in place of [state]")]
    [InlineData("type = 'Halving'\n[process]\nsubsteps = 2", "'substeps' would be ignored")]
    [InlineData("type = 'Halving'\n[parameters]\nx = 2", "'x' is defined twice")]
    public void AModelThatWouldGiveAWrongAnswerIsRefused(string rest, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<ProblemException>(() => Planner.Resolve(Problem.Parse($"{Self}{rest}\n{Question}"))).Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("no-such.dll", "there is no file")]
    [InlineData("Actors.sln", "is not a .NET assembly")]
    public void AFileThatIsNoPluginIsRefused(string file, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<ProblemException>(() => Problem.Parse($"[model]\nassembly = '{Path.Combine(Reference.Root, file)}'\n{Question}"))
                .Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void AnotherBuildCannotContinueACampaign()
    {
        var later = Problem.From(Problem.For<Halving>(Question).Spec.Source with { PluginBuild = Guid.Empty });
        Assert.Contains("not the build", Assert.Throws<ProblemException>(() => Planner.Resolve(later)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AFaultInTheModelStopsTheRunAndNamesItsPlace()
    {
        Assert.Matches(
            @"Brittle failed at t = \d+: InvalidOperationException in Advance \(SampleModels.cs:\d+\): too hot",
            Assert.Throws<SimulationException>(() => Estimate(Problem.For<Brittle>(Question))).Message
        );
        Assert.Contains(
            "NaN or nothing for 'x' at t = ",
            Assert.Throws<SimulationException>(() => Estimate(Problem.For<Overflowing>(Question))).Message,
            StringComparison.Ordinal
        );
    }

    private static Result Estimate(Problem problem, MethodSettings? settings = null)
    {
        using var run = new InlineRun(problem, 1);
        return run.Estimate(settings);
    }
}
