using Tailsplit.Composition;

namespace Tailsplit.Tests.Reading;

/// <summary>The rules by which a process steps, each seen in a value that can be worked out by hand.</summary>
public sealed class ProcessRuleTests
{
    [Theory]
    [InlineData("", "a = { start = 1, next = 'b' }\nb = { start = 2, next = 'a + b' }", "10 * a + b", 58)]
    [InlineData("", "a = { start = 0, next = 'a + t' }", "a", 3)]
    [InlineData("dt = 1.5\nsubsteps = 3", "a = { start = 64, drift = '-a' }", "a", 1)]
    [InlineData("dt = 1.5\nsubsteps = 3", "a = { start = 0, next = 'a + dt' }\nb = { start = 0, drift = 'dt' }", "10 * a + b", 34.5)]
    [InlineData("substeps = 2", "a = { start = 0, drift = 't' }", "a", 3.75)]
    [InlineData("burn_in = 4", "a = { start = 0, next = 'a + 1' }", "10 * a + t", 73)]
    [InlineData("", "a = { start = 'i', size = 4, next = 'shift(a, 1) + step' }\n[let]\nstep = '10 * i'", "a[1]", 64)]
    [InlineData(
        "",
        "a = { start = 0, next = 'a + z' }\nb = { start = 5, next = 'b + z' }\n[random]\nz = { distribution = 'normal', mean = 0, sd = 1 }",
        "b - a",
        5
    )]
    public void TheStateAtTime3IsAsWorkedOut(string process, string state, string formula, double expected)
    {
        var result = Run(
            $"[process]\n{process}\n[state]\n{state}\n[event]\ntarget = 't >= 3'\nhorizon = 3\n[observe]\nvalue = '{formula}'"
        );

        Assert.Equal(1, result.Estimate!.Value, 1e-12);
        Assert.Equal(expected, result.Observe["value"].Estimate, 1e-9);
    }

    [Theory]
    [InlineData("target = 'a >= 3'\nhorizon = 0.3", RunStatus.Done)]
    [InlineData("target = 'a >= 4'\nhorizon = 0.3", RunStatus.NotReached)]
    [InlineData("target = 'a >= 3'\nstop = 'a >= 3'", RunStatus.Done)]
    [InlineData("target = 'a >= 3'\nstop = 'a >= 2'", RunStatus.NotReached)]
    [InlineData("kind = 'time-average'\ntarget = 'a >= 1.99'\nhorizon = 0.3", RunStatus.Done)]
    [InlineData("kind = 'time-average'\ntarget = 'a >= 2.01'\nhorizon = 0.3", RunStatus.NotReached)]
    public void AnEventIsDecidedAtTheRightStep(string question, RunStatus status) =>
        Assert.Equal(status, Run($"[process]\ndt = 0.1\n[state]\na = {{ start = 0, next = 'a + 1' }}\n[event]\n{question}").Status);

    private static Result Run(string problem)
    {
        using var run = new InlineRun(Problem.Parse(problem), 1);
        return run.Estimate(
            new MethodSettings
            {
                Name = "crude",
                Particles = 32,
                Replicates = 2,
            }
        );
    }
}
