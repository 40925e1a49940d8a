using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Tailsplit.Tests.Estimators;

public class MonotoneEstimateTests
{
    private const string Exponential = "x = { distribution = 'exponential', rate = 1 }";

    [Theory]
    [InlineData("selection-lognormal", "", 0.01)]
    [InlineData("selection-weibull", "", 0.02)]
    [InlineData("lognormal-sum", "", 0.03)]
    [InlineData("unequal-sum", "", 0.02)]
    [InlineData("sinr", "", 0.02)]
    [InlineData("sinr", "threshold=0.02", 0.01)]
    [InlineData("poisson-sum", "", 0.02)]
    [InlineData("pareto-norm", "", 0.02)]
    [InlineData("pareto-metric", "", 0.1)]
    [InlineData("gaussian-tail", "", 0.01)]
    [InlineData("shortfall", "", 0.01)]
    public void EachExampleAgreesWithItsReferenceUntuned(string name, string set, double error) =>
        Assert.Empty(Estimate.Agrees(Reference.Of(name, set), error: error).Warnings);

    [Theory]
    [InlineData("pilot=survival")]
    [InlineData("pilot=gpd")]
    [InlineData("pilot=linear")]
    [InlineData("resampling=multinomial")]
    public void EachPilotGivesEvenLevelsAndTheRightAnswer(string flags)
    {
        var result = Estimate.Agrees(Solved.Erlang(4, 0.1), $"name=qms {flags}");
        Assert.Equal(1, result.Levels[^1].At);
        Assert.All(result.Levels, level => Assert.InRange(level.Survival, 0.1, 0.45));
    }

    [Fact]
    public void GivenTimesAreUsedAndEndAtOne() =>
        Assert.Equal([0.2, 0.5, 1], Estimate.Agrees(Solved.Erlang(2, 0.2), "times=0.2,0.5").Levels.Select(level => level.At!.Value));

    [Theory]
    [InlineData(Exponential, "x >= 40 * log(10)")]
    [InlineData("x = { distribution = 'uniform', min = 0, max = 1 }", "x <= 1e-40")]
    public void EitherTailOfOneVariableIsRightAtTenToTheMinusForty(string variable, string target) =>
        Estimate.Agrees(Solved.Static(variable, target, 1e-40), error: 0.04);

    [Theory]
    [InlineData("auto")]
    [InlineData("qms")]
    public void AHalfIsRight(string method) => Estimate.Agrees(Solved.Normals(1, "x[1] >= 0", 0.5), $"name={method}", 0.002);

    [Theory]
    [InlineData("auto")]
    [InlineData("qms")]
    [InlineData("crude")]
    public void ACertainEventIsExactlyOneWithRoomForWhatWasMissed(string method)
    {
        var result = Estimate.Of(Solved.Static(Exponential, "x >= -1", 1).Load(), $"name={method}");
        Assert.Equal((1, 1), (result.Estimate, result.Interval!.Value.High));
        Assert.InRange(result.Interval.Value.Low, 0.99, Math.BitDecrement(1));
    }

    [Fact]
    public void AnImpossibleEventHasNoEstimate()
    {
        var result = Estimate.Of(Solved.Static(Exponential, "x <= -1", 0).Load());
        Assert.Equal((RunStatus.NotReached, null), (result.Status, result.Estimate));
        Assert.Contains("impossible", result.Message);
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e9)]
    public void UnitsDoNotMatter(double unit) =>
        Estimate.Agrees(
            Solved.Static(
                $"x = {{ distribution = 'exponential', rate = {1 / unit}, size = 3 }}",
                $"sum(x) <= {0.15 * unit}",
                Solved.Erlang(3, 0.15).Probability
            ),
            "name=qms"
        );

    [Fact]
    public void OneLargeJumpOfAHeavyTailIsFound() =>
        Estimate.Agrees(
            Solved.Static("x = { distribution = 'student-t', df = 1, size = 5 }", "mean(x) >= 1e4", Math.Atan(1e-4) / Math.PI),
            "name=qms",
            0.02
        );

    [Fact]
    public void TwoUnlikeWaysIntoTheEventBothCount() =>
        Estimate.Agrees(
            Solved.Static(
                $"{Exponential}\ny = {{ distribution = 'exponential', rate = 1, size = 4 }}",
                "x >= 12 or min(y) >= 3",
                1 - Math.Pow(1 - Math.Exp(-12), 2)
            ),
            "name=qms"
        );

    [Fact]
    public void CountsAreRightInTheirUpperTails()
    {
        Estimate.Agrees(
            Solved.Static("x = { distribution = 'bernoulli', p = 0.01, size = 10 }", "sum(x) >= 3", 1 - Binomial.CDF(0.01, 10, 2)),
            "name=qms"
        );
        Estimate.Agrees(
            Solved.Static(
                "x = { distribution = 'poisson', rate = 2, size = 2 }",
                "sum(x) > 14",
                SpecialFunctions.GammaLowerRegularized(15, 4)
            ),
            "name=qms"
        );
    }
}
