using System.Text.RegularExpressions;
using Tailsplit.Estimation;
using Tailsplit.Tests.Estimators;

namespace Tailsplit.Tests.Ensemble;

public sealed class BudgetTests
{
    public static TheoryData<string, long> Methods =>
        new()
        {
            { "qms", 2_000_000 },
            { "subset", 2_000_000 },
            { "ams", 3_000_000 },
            { "fixed-effort", 3_000_000 },
            { "fixed-splitting", 3_000_000 },
            { "fixed-successes", 6_000_000 },
            { "rms", 12_000_000 },
            { "cloning", 6_000_000 },
            { "ensemble", 600_000 },
            { "crude", 4_000_000 },
        };

    [Theory]
    [MemberData(nameof(Methods))]
    public void ABudgetIsSpentAndNotPassed(string method, long budget)
    {
        var solved = ProblemFor(method);

        var result = Estimate.Of(solved.Load(), $"name={method} budget={budget}");

        Assert.InRange(result.ModelSteps, 0.95 * budget, budget);
        Agreement.Holds(result, solved.Probability, precision: 0.025);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void TheLeastBudgetThatARefusalNamesDoesGiveARun(string method, long _)
    {
        var problem = ProblemFor(method).Load();
        var refusal = Assert.Throws<ProblemException>(() => Estimate.Of(problem, $"name={method} budget=3"));
        var least = long.Parse(Regex.Match(refusal.Message, @"would do is (\d+)").Groups[1].Value, null);

        Assert.Throws<ProblemException>(() => Estimate.Of(problem, $"name={method} budget={least - 1}"));
        var result = Estimate.Of(problem, $"name={method} budget={least}");

        Assert.NotEmpty(result.Replicates);
        Assert.Equal(result.ModelSteps > least, result.Codes().Contains("over-budget"));
        Assert.InRange(result.ModelSteps, 0, 1.1 * least);
    }

    [Fact]
    public void APrecisionThatIsGivenEndsTheRunSooner()
    {
        var result = Estimate.Of(Solved.Passage(0.8, 6, 12).Load(), "budget=1e9 relative_error=0.05");

        Assert.InRange(result.RelativeError!.Value, 0, 0.05);
        Assert.InRange(result.ModelSteps, 0, 2e7);
    }

    [Fact]
    public void APilotThatCannotFinishSaysWhatBudgetToGive()
    {
        var result = Estimate.Of(Solved.Ruin(400).Load(), "budget=50000");

        Assert.Equal(RunStatus.NotReached, result.Status);
        Assert.InRange(result.ModelSteps, 0, 50_000);
        Assert.Contains("a budget of 200000 or more", result.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ABudgetCannotGoWithACount() =>
        Assert.Contains(
            "not both",
            Assert.Throws<ProblemException>(() => Estimate.Of(Solved.Ruin(5).Load(), "budget=1e6 replicates=3")).Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("target = 'x >= 2'\nstop = 'x <= -0.5'", 6_000, "fixed-effort")]
    [InlineData("kind = 'steady-state'\ntarget = 'x >= 2'", 8_000, "crude")]
    [InlineData("kind = 'steady-state'\ntarget = 'x >= 3.2'", 60_000, "rms")]
    public void EveryCallOfAProgramIsCounted(string question, long budget, string method)
    {
        using var twin = new ProgramTwin($"[event]\n{question}", ProgramTwin.OrnsteinUhlenbeck);

        var result = twin.Estimate(new MethodSettings { Budget = budget });

        Assert.Equal((RunStatus.Done, method), (result.Status, result.Method));
        Assert.InRange(result.ModelSteps, budget / 2, budget);
        Assert.Equal(twin.Calls, result.ModelSteps);
    }

    [Fact]
    public void NineHitsInEightyHaveJeffreysInterval()
    {
        var interval = Intervals.Binomial(9.0 / 80, 80);

        Assert.Equal(MathNet.Numerics.Distributions.Beta.InvCDF(9.5, 71.5, 0.025), interval.Low, 1e-8);
        Assert.Equal(MathNet.Numerics.Distributions.Beta.InvCDF(9.5, 71.5, 0.975), interval.High, 1e-8);
    }

    [Fact]
    public void TwoSmallReplicatesOfPlainMonteCarloHoldTheTruthNarrowly()
    {
        var coverage = Coverage.Of(Solved.Normals(1, "x[1] >= 1.2", Solved.NormalTail(1.2)), "name=crude particles=40 replicates=2", 1_000);

        Assert.InRange(coverage.Held, 0.92, 0.98);
        Assert.InRange(coverage.Share(run => run.Interval?.High < 6 * run.Interval?.Low), 0.9, 1);
    }

    private static Solved ProblemFor(string method) =>
        method switch
        {
            "qms" or "subset" => Solved.Erlang(4, 0.1),
            "rms" => Solved.Steady(0.8, 4),
            "cloning" => Solved.Average(0.5, 4, 16),
            "crude" or "ensemble" => Solved.Passage(0.8, 3.5, 12),
            _ => Solved.Passage(0.8, 5.5, 12),
        };
}
