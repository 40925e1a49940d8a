using System.Numerics;
using Tailsplit.Engine;
using Tailsplit.Methods.Tuning.Learning;
using Tailsplit.Tests.Estimators;

namespace Tailsplit.Tests.Importance;

public class ConformalTests
{
    [Fact]
    public void TheMapIsRecoveredFromTheStretchOfItsEdge()
    {
        var bend = new Complex(0.1, -0.08);
        double[] stretch =
        [
            .. Enumerable
                .Range(0, 256)
                .Select(point => Complex.Abs(1 + (3 * bend * Complex.FromPolarCoordinates(1, 4 * Math.PI * point / 256)))),
        ];

        var map = new ConformalMap([.. stretch.Select(value => value / stretch.Average())]);

        Assert.All(new Complex[] { new(0.6, 0.8), new(-1, 0), new(0.2, -0.3) }, z =>
            Assert.InRange(Complex.Abs((map.At(z) * stretch.Average()) - z - (bend * z * z * z)), 0, 1e-6)
        );
    }

    [Fact]
    public void EvenEntrancesLeaveTheCircleAsItIs() =>
        Assert.All(
            new ConformalMap(ConformalMap.Density([.. Enumerable.Range(0, 100).Select(point => 2 * Math.PI * point / 100)])).Radii()!,
            radius => Assert.Equal(1, radius, 1e-3)
        );

    [Fact]
    public void BentLevelsAreEnteredMoreEvenlyAndTheAnswerHolds()
    {
        var reference = Reference.Of("ou-escape");

        var result = Estimate.Of(reference.Load().With("conformal"), "levels=0.5,1 relative_error=0.015");
        var (circles, bent) = (
            LevelChecks.Unevenness(reference.Load(), new Scoring(), [0.5, 1], 4096),
            LevelChecks.Unevenness(reference.Load(), new Scoring(result.Importance), [0.5, 1], 4096)
        );

        Agreement.Holds(result, reference, 0.015);
        Assert.All(circles.Zip(bent), level => Assert.InRange(level.Second, 0, 0.75 * level.First));
    }

    [Fact]
    public void CirclesThatLeadAwayFromTheTargetGiveWayToTheDefault()
    {
        var problem = Problem.Parse(
            """
            [random]
            z = { distribution = "normal", mean = 0, sd = 1, size = 2 }
            [state]
            x = { start = 0, next = "x + z[1]" }
            y = { start = 0, next = "y + 1000 * z[2]" }
            [event]
            target = "x >= 15"
            horizon = 10
            importance = "conformal"
            """
        );

        var result = Estimate.Of(problem, "relative_error=0.2");

        Assert.Equal((RunStatus.Done, null), (result.Status, result.Importance));
        Assert.Contains("conformal-unused", result.Codes());
    }

    [Fact]
    public void ItWorksForASteadyStateToo()
    {
        var reference = Reference.Of("ou-rotating");

        Agreement.Holds(Estimate.Of(reference.Load().With("conformal"), "relative_error=0.04"), reference, 0.04);
    }
}
