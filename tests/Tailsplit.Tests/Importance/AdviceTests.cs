using Tailsplit.Tests.Estimators;

namespace Tailsplit.Tests.Importance;

public class AdviceTests
{
    private const string PapersExample = """
        [random]
        u = { distribution = "uniform", min = 0, max = 1 }
        [state]
        x = { start = 0, next = "if(x == 0, if(u < 0.01, 1, if(u < 0.51, 2, -1)), if(u < if(x == 1, 0.1, 0.001), 3, -1))" }
        [event]
        target = "x >= 3"
        stop = "x < 0"
        importance = "min(x, 1)"
        """;

    [Fact]
    public void SurveysOfThePapersExampleFindItsThreeTerms()
    {
        var advices = Enumerable
            .Range(1, 6)
            .Select(seed => LevelChecks.Advise(Problem.Parse(PapersExample), new MethodSettings { Levels = [1], Splits = [10] }, seed))
            .ToArray();

        Assert.Equal(42.706 * 0.9, advices.Average(advice => advice.Levels[0].Shape), 20.0);
        Assert.Equal(0.961, advices.Average(advice => advice.Levels[0].Position), 0.02);
        Assert.Equal(66.47, advices.Average(advice => advice.Levels[1].Position), 12.0);
    }

    [Fact]
    public void TheVarianceAndCostOfFixedSplittingAreForetold()
    {
        var problem = Reference.Of("ou-escape").Load();
        var forecast = LevelChecks.Advise(problem, new MethodSettings { Levels = [0.5, 1], Splits = [2] }).Current!;

        var (variance, cost) = LevelChecks.MeasureSplitting(problem, forecast, 32, 800);

        Assert.InRange(forecast.Variance / variance, 0.8, 1.2);
        Assert.InRange(forecast.Cost / cost, 0.95, 1.05);
    }

    [Fact]
    public void CrowdedLevelsAreDeletedAndWideGapsAreFilled()
    {
        var advice = LevelChecks.Advise(Reference.Of("queue").Load(), new MethodSettings { Levels = [2.2, 2.4, 2.6, 5, 20, 22, 30] });

        Assert.True(advice.Levels.Take(3).Count(level => level.Keep == true) <= 1);
        Assert.False(advice.Levels[6].Keep);
        Assert.InRange(advice.Advised!.Levels.Count(level => level is > 5 and < 20), 5, 10);
        Assert.True(advice.Advised.Work < advice.Current!.Work / 100);
        Assert.True(advice.Current.Shape < 0.01 * advice.Current.Variance);
    }

    [Theory]
    [InlineData("queue", "fixed-splitting", 0.015)]
    [InlineData("poisson-sum", "qms", 0.05)]
    public void ThePastedTableRunsAndGivesTheRightAnswer(string name, string method, double error)
    {
        var reference = Reference.Of(name);

        var pasted = Problem.Parse(File.ReadAllText(reference.FilePath) + LevelChecks.Advise(reference.Load()).MethodTable);
        var result = Estimate.Of(pasted, $"relative_error={error}");

        Assert.Equal(method, result.Method);
        Agreement.Holds(result, reference, error);
    }

    [Fact]
    public void ASpiralIsBlamedOnShapeAndGetsABetterImportance()
    {
        var reference = Reference.Of("ou-rotating");

        var advice = LevelChecks.Advise(reference.Load());

        Assert.True(advice.Current!.Shape > 0.8 * advice.Current.Variance);
        Assert.True(advice.BetterImportance!.Gain > 2);
        Assert.Equal(advice.Advised!.Levels, Problem.Parse(File.ReadAllText(reference.FilePath) + advice.MethodTable).Settings.Levels);
    }

    [Theory]
    [InlineData("t >= 1", 1)]
    [InlineData("x >= 0", 1)]
    [InlineData("x >= 1", 0.1587)]
    public void ACommonEventNeedsNoLevels(string target, double probability)
    {
        var advice = LevelChecks.Advise(Estimate.Chain("z", $"target = '{target}'\nhorizon = 1"));

        Assert.Equal(probability, advice.Probability!.Value, 0.01);
        Assert.Contains("\"crude\"", advice.MethodTable, StringComparison.Ordinal);
        Assert.Contains("\"done\"", advice.ToJson(), StringComparison.Ordinal);
    }

    [Fact]
    public void AnImpossibleEventGetsNoTable()
    {
        var advice = LevelChecks.Advise(Estimate.Chain("z > 0", "target = 'x >= 2'\nhorizon = 3"));

        Assert.Equal((RunStatus.NotReached, null), (advice.Status, advice.MethodTable));
    }

    [Theory]
    [InlineData("ou-average", "time average")]
    [InlineData("shell", "subset")]
    public void WhatHasNoSuchLevelsIsRefused(string name, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<ProblemException>(() => LevelChecks.Advise(Reference.Of(name).Load())).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void ARunReportsTheShareOfEachOfItsOwnLevels()
    {
        var shares = Estimate.Of(Reference.Of("queue").Load(), "levels=4,7,10,13,16,19,22 relative_error=0.015").Pilot!.Variance;

        Assert.Equal([4, 7, 10, 13, 16, 19, 22, null], shares.Select(share => share.At));
        Assert.Equal(1, shares.Sum(share => share.Shape + share.Position), 1e-9);
    }
}
