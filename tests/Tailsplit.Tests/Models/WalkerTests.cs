using Tailsplit.Composition;
using Tailsplit.Engine;
using Tailsplit.Numerics;

namespace Tailsplit.Tests.Models;

public sealed class WalkerTests
{
    private const string Counter = "[state]\nx = { start = 0, next = 'x + 1' }\n[event]\n";

    public static TheoryData<string> Processes =>
        [
            "[process]\ndt = 0.05\n[state]\nx = { start = 0, drift = '-x', noise = 1 }\n[event]\ntarget = 'x >= 2.6'\nhorizon = 3",
            "[process]\ndt = 0.05\n[state]\nx = { start = 0, drift = '-x', noise = 1 }\n[event]\nkind = 'steady-state'\ntarget = 'x >= 3'",
            "[process]\ndt = 0.2\nsubsteps = 3\n[state]\nx = { start = 0, drift = '-x + sin(t)', "
                + "noise = 1 }\n[event]\ntarget = 'x >= 3'\nhorizon = 4",
            "[process]\ndt = 0.1\n[state]\nx = { size = 7, start = 0, drift = '-x + 0.3 * shift(x, 1)', "
                + "noise = 1 }\n[event]\ntarget = 'max(x) >= 3'\nhorizon = 3",
            "[process]\ndt = 0.1\n[state]\nx = { size = 15, start = 0, drift = '-x', "
                + "noise = 1 }\n[event]\ntarget = 'sum(x) >= 9'\nhorizon = 2",
            "[random]\njump = { distribution = 'exponential', rate = 2 }\n[state]\nx = { start = 1, "
                + "next = 'x + jump - 1' }\n[event]\ntarget = 'x >= 6'\nstop = 'x <= 0'",
        ];

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(8)]
    [InlineData(9)]
    [InlineData(100)]
    public void APathHaltsOnTheVeryStepThatReachesItsLevel(int level)
    {
        var (particles, states, steps) = Walk(Counter + "target = 'x >= 1000'\nhorizon = 2000", new ReachLevel(level));
        Assert.All(particles, particle => Assert.Equal((level, level), (particle.Step, particle.Score)));
        Assert.All(states, state => Assert.Equal(level, state));
        Assert.Equal(level * particles.Length, steps);
    }

    [Fact]
    public void APathIsTheSameInWhateverLaneAndCompanyItRuns()
    {
        const string Text =
            "[process]\ndt = 0.01\n[state]\nx = { start = 0, drift = 0, noise = 1 }\n[event]\ntarget = 'x >= 9'\nstop = 'x <= -1'";
        var goal = new ReachLevel(1, Floors: [-0.3, -0.6]);
        var (few, many) = (Walk(Text, goal, count: 30), Walk(Text, goal, count: 300));
        Assert.Equal(few.Particles, many.Particles[..30]);
        Assert.Equal(few.States, many.States[..30]);
    }

    [Theory]
    [InlineData("horizon = 11")]
    [InlineData("stop = 'x >= 11'")]
    public void TheStateInWhichAPathEndsIsNotItsBest(string end) =>
        Assert.All(Walk(Counter + "target = 'x >= 1000'\n" + end, new RunToEnd()).Particles, particle =>
            Assert.Equal((10, 11), (particle.Best, particle.Reach))
        );

    [Fact]
    public void ATargetThatIsMetForOneStepIsSeen() =>
        Assert.All(
            Walk(Counter + "target = 'x == 3'\nimportance = 'x'\nhorizon = 50", new ReachLevel(double.PositiveInfinity)).Particles,
            particle => Assert.Equal((3, true), (particle.Step, particle.Is(Marks.Hit)))
        );

    [Theory]
    [InlineData("x + 1 + 0 * log(4.5 - x)", "'x' became NaN at t = 6")]
    [InlineData("if(x == 4, -exp(1000 * x), if(x < 0, 0, x + 1))", "'x' overflowed at t = 5")]
    public void AVariableThatStopsBeingFiniteIsCaughtOnThatStep(string next, string message) =>
        Assert.Contains(
            message,
            Assert
                .Throws<SimulationException>(() =>
                    Walk($"[state]\nx = {{ start = 0, next = '{next}' }}\n[event]\ntarget = 'x >= 99'\nhorizon = 50", new ReachLevel(90))
                )
                .Message,
            StringComparison.Ordinal
        );

    [Theory]
    [MemberData(nameof(Processes))]
    public void EverySampledPathEndsInItsSampledState(string text)
    {
        var problem = Problem.Parse(text);
        var settings = Planner.Resolve(problem, new MethodSettings { RelativeError = 0.03 }) with { Seed = 1 };
        using var run = new InlineRun(problem, 1);
        var draws = run.Run(problem.JobOf(JobName.Replicate(0), Design(problem, settings, run), 1)).Draws;
        Assert.NotEmpty(draws);
        Assert.All(draws, draw => Assert.Equal(draw.Values, draw.Path!.Values[^1]));
    }

    [Theory]
    [MemberData(nameof(Processes))]
    public void EveryVectorWidthGivesTheSameDigits(string text)
    {
        string Digits(int width)
        {
            using var run = new InlineRun(Problem.Parse(text), 1, width);
            return run.Estimate(new MethodSettings { Particles = 200, Replicates = 3 }).ToJson();
        }

        Assert.Single(new[] { Digits(128), Digits(256), Digits(512) }.Distinct());
    }

    private static Plan Design(Problem problem, MethodSettings settings, InlineRun run) =>
        Planner.DesignAsync(problem, settings, run).GetAwaiter().GetResult().Plan!;

    private static (Particle[] Particles, double[] States, long Steps) Walk(string text, Goal goal, int count = 50)
    {
        using var model = Problem.Parse(text).CreateModel(new Scoring());
        using var block = new Block(model.Width, 0);
        new Launch(0, count, new Begin(), Cull.None, new StreamKey(1), Traced: false).Run(model, block, CancellationToken.None);
        var work = model.Advance(block, goal, new StreamKey(2), CancellationToken.None);
        return (block.Particles.ToArray(), block.States.ToArray(), work.Steps);
    }
}
