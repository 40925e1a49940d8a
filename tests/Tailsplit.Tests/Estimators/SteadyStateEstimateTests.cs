using Tailsplit.Methods.Splitting.Recurrent;

namespace Tailsplit.Tests.Estimators;

public class SteadyStateEstimateTests
{
    private static readonly Dictionary<string, Solved> Awkward = new()
    {
        ["a lower tail"] = Solved.Steady(0.9, -4),
        ["a start a billion deviations out"] = Solved.Steady(0.9, 3.5, start: 1e9),
        ["billionths"] = Solved.Steady(0.9, 3.5, unit: 1e-9),
        ["billions"] = Solved.Steady(0.9, 3.5, unit: 1e9),
        ["no memory"] = Solved.Steady(0, 2.5),
        ["a sign that alternates"] = Solved.Steady(-0.7, 2.5),
        ["whole numbers"] = Solved.Wells("abs(#)", Math.Abs, start: 0, level: 7),
        ["a given recurrence set"] = Solved.Steady(0.8, 3.5).With("recurrence = 'abs(x) <= 1'"),
        ["two wells"] = Solved.TwoWells(barrier: 2, level: 8),
    };

    public static TheoryData<string> AwkwardCases => [.. Awkward.Keys];

    [Theory]
    [InlineData("ou-steady", "", 0.01)]
    [InlineData("ou-chain", "", 0.07)]
    [InlineData("ou-rotating", "", 0.15)]
    [InlineData("climate", "level=14", 0.1)]
    [InlineData("climate", "", 0.15)]
    [InlineData("climate", "level=18.5", 0.2)]
    public void EachExampleAgreesWithItsReferenceUntuned(string name, string set, double error) =>
        Estimate.Agrees(Reference.Of(name, set), error: error);

    [Theory]
    [MemberData(nameof(AwkwardCases))]
    public void AwkwardProcessesAreRight(string name) => Estimate.Agrees(Awkward[name], "name=rms", 0.012);

    [Theory]
    [InlineData("resampling=multinomial")]
    [InlineData("levels=2,3.5,5 splits=4")]
    public void GivenSettingsKeepTheAnswer(string flags) =>
        Assert.Equal("rms", Estimate.Agrees(Solved.Steady(0.8, 3.5), flags, 0.012).Method);

    [Fact]
    public void SlowMixingLengthensTheBurnIn() =>
        Assert.True(Estimate.Agrees(Solved.Steady(0.999, 3, start: 100), error: 0.04).Cycles!.BurnIn > 5_000);

    /// <summary>The chains settle in one well within ten steps, and change wells every few thousand.</summary>
    [Theory]
    [InlineData("rms", 7)]
    [InlineData("crude", -5)]
    public void ASecondWellIsWaitedFor(string method, int level) =>
        Estimate.Agrees(Solved.TwoWells(barrier: 5, level), $"name={method}", 0.03);

    [Fact]
    public void AWellThatOnlySplittingFindsIsAWarning() =>
        Assert.Contains(
            "slow-mixing",
            Estimate.Of(Solved.TwoWells(barrier: 9, level: 6).Load(), "name=rms replicates=2 particles=16").Codes()
        );

    [Fact]
    public void APhaseThatWrapsRoundIsSeenInEveryPosition() =>
        Estimate.Agrees(
            new Solved(
                """
                [random]
                z = { distribution = 'normal', mean = 0, sd = 1 }
                [state]
                x = { start = 0, next = '0.8 * x + z' }
                day = { start = 0, next = 'if(day >= 15, 0, day + 1)' }
                [event]
                kind = 'steady-state'
                target = 'x + 2 * sin(pi * day / 8) >= 7'
                """,
                Enumerable.Range(0, 16).Average(day => Solved.NormalTail(0.6 * (7 - (2 * Math.Sin(Math.PI * day / 8)))))
            ),
            error: 0.012
        );

    /// <summary>A walk that steps up with probability 1 / 2e and down with 1 / 2 above 0, seen every half unit of time.</summary>
    [Fact]
    public void TheCyclesFiguresAreExact()
    {
        var walk = Solved.Wells("abs(#)", Math.Abs, start: 0, level: 7).With("recurrence = 'x <= 0'");
        var cycles = Estimate.Agrees(walk with { Text = $"[process]\ndt = 0.5\n{walk.Text}" }).Cycles!;
        var rate = Math.Tanh(0.5) / Math.E / 2;
        var perCycle = (Math.E - 1) / (Math.Exp(7) - 1);
        Assert.Equal("x <= 0", cycles.Recurrence);
        Assert.Equal(1, cycles.CrossingRate / rate, 4 * cycles.CrossingRateError!.Value);
        Assert.Equal(1, cycles.ProbabilityPerCycle / perCycle, 0.04);
        Assert.Equal(1, cycles.MeanTimeBetweenEpisodes!.Value / (0.5 / rate / perCycle), 0.04);
        Assert.Equal(1, cycles.MeanStay / (0.5 * walk.Probability / rate / perCycle), 0.03);
    }

    [Fact]
    public void ThePilotsLevelsSurviveAboutAFifthEachAndNothingIsDoubted()
    {
        var result = Estimate.Agrees(Reference.Of("ou-steady"), error: 0.05);
        Assert.All(result.Levels, level => Assert.InRange(level.Survival, 0.1, 0.4));
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void OriginsThatDecideACyclesFateAreAWarningThatNamesTheVariable()
    {
        var result = Estimate.Of(
            Problem.Parse(
                """
                [random]
                z = { distribution = 'normal', mean = 0, sd = 1, size = 2 }
                [state]
                x = { start = 0, next = '0.8 * x + exp(storm / 8) * z[1]' }
                storm = { start = 0, next = '0.99 * storm + z[2]' }
                [event]
                kind = 'steady-state'
                target = 'x >= 40'
                importance = 'x'
                """
            ),
            "name=rms replicates=8 particles=100"
        );
        Assert.Contains("'storm'", Assert.Single(result.Warnings, warning => warning.Code == "origins-matter").Message);
    }

    [Fact]
    public void ALevelThatFewReachIsAWarning() =>
        Assert.Contains("uneven-levels", Estimate.Agrees(Solved.Steady(0.8, 3.5), "levels=0.5,5.5", 0.1).Codes());

    [Theory]
    [InlineData(0.05, false)]
    [InlineData(0.07, true)]
    public void ErrorsThatDoNotAddUpAreAWarning(double whole, bool warns)
    {
        var result = new Result
        {
            Status = RunStatus.Done,
            Method = "rms",
            Seed = 0,
            RelativeError = whole,
            Replicates = new double[100],
        };
        Assert.Equal(
            warns,
            RmsChecks.OfResult(result, new Cycles("x <= 0", 1, 1, 1, 1, 1, 0.03, 0.04), true).Any(warning => warning.Code == "error-split")
        );
    }
}
