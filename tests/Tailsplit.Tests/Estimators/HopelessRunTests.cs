namespace Tailsplit.Tests.Estimators;

public class HopelessRunTests
{
    private const string Steady = "kind = 'steady-state'\n";

    [Theory]
    [InlineData("levels=5,3", "levels must rise, but 3 follows 5")]
    [InlineData("levels=2,4,6,8,10 splits=1000", "exhaust memory")]
    [InlineData("levels=2,4,6 splits=3,3", "one for each")]
    public void ImpossibleLevelsAndSplitsAreRefused(string flags, string cause)
    {
        Assert.Contains(cause, Assert.Throws<ProblemException>(() => Estimate.Of(Solved.Ruin(12).Load(), flags)).Message);
        Assert.Contains(cause, Assert.Throws<ProblemException>(() => Estimate.Of(Solved.Steady(0.95, 3.5).Load(), flags)).Message);
    }

    [Fact]
    public void ARecurrenceSetThatIsNeverEnteredIsNamed()
    {
        var message = Assert
            .Throws<ProblemException>(() => Estimate.Of(Solved.Steady(0.8, 4).With("recurrence = 'x <= -50'").Load()))
            .Message;
        Assert.Contains("never entered", message);
        Assert.Contains("x <= -50", message);
    }

    [Theory]
    [InlineData("x <= 50")]
    [InlineData("x <= 0 or x >= 7")]
    public void ARecurrenceSetThatOverlapsTheTargetIsAnError(string set) =>
        Assert.Contains(
            "overlaps the target",
            Assert.Throws<SimulationException>(() => Estimate.Of(Solved.Steady(0.8, 4).With($"recurrence = '{set}'").Load())).Message
        );

    [Theory]
    [InlineData("x + z", "random walk")]
    [InlineData("x + 0.1 + z", "drifting")]
    public void AProcessWithNoSteadyStateIsAnError(string next, string cause)
    {
        var message = Assert.Throws<SimulationException>(() => Estimate.Of(Estimate.Chain(next, $"{Steady}target = 'x >= 20'"))).Message;
        Assert.Contains("no steady state", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void AProcessThatDependsOnTimeHasNoSteadyState() =>
        Assert.Contains(
            "phase",
            Assert.Throws<ProblemException>(() => Estimate.Of(Estimate.Chain("x / 2 + sin(t) + z", $"{Steady}target = 'x >= 5'"))).Message
        );

    [Fact]
    public void APathThatNeverEndsIsAnError() =>
        Assert.Contains(
            "has not ended",
            Assert.Throws<SimulationException>(() => Estimate.Of(Estimate.Chain("x / 2", "target = 'x >= 1'\nstop = 'x <= -1'"))).Message
        );

    [Theory]
    [InlineData("horizon = 10", "ams")]
    [InlineData("horizon = 10", "fixed-effort")]
    [InlineData("horizon = 10", "fixed-successes")]
    [InlineData(Steady, "rms")]
    public void AnUnreachableEventSaysHowFarTheRunGot(string question, string method)
    {
        var result = Estimate.Of(Estimate.Chain("tanh(x + z)", $"{question}\ntarget = 'x >= 2'"), $"name={method}");
        Assert.Equal((RunStatus.NotReached, null), (result.Status, result.Estimate));
        Assert.Contains("The closest any particle came was x = ", result.Message);
    }
}
