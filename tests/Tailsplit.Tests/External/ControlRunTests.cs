using Tailsplit.Composition;
using Tailsplit.Estimation;

namespace Tailsplit.Tests.External;

/// <summary>The curve counted in a direct run, on series short enough to count by hand.</summary>
public sealed class ControlRunTests : IDisposable
{
    private const string Peak = "target = 'x >= 5'\nhorizon = 4";

    /// <summary>Three windows of four rows, with peaks 6, 4, 5 and means 3, 4, 1, and a rest that is no window.</summary>
    private static readonly int[] Series = [1, 6, 2, 3, 4, 4, 4, 4, 0, -1, 5, 0, 9, 9];

    private readonly string file = Path.GetTempFileName();

    public void Dispose() => File.Delete(file);

    [Theory]
    [InlineData(Peak, 2)]
    [InlineData("target = 'x >= 4'\nwindow = 2\nhorizon = 4", 2)]
    [InlineData("target = 'x >= 3.7'\nwindow = 3\nhorizon = 4", 1)]
    [InlineData("target = 'x > 5'\nhorizon = 4", 1)]
    [InlineData("target = 'x <= -1'\nhorizon = 4", 1)]
    [InlineData("target = 'x >= 5'\nstop = 'x < 0'\nhorizon = 4", 1)]
    [InlineData("target = 'x >= 5 and t > 2'\nhorizon = 4", 1)]
    [InlineData("kind = 'time-average'\ntarget = 'x >= 3'\nhorizon = 4", 2)]
    [InlineData("kind = 'time-average'\ntarget = 'x^2 >= 13'\nhorizon = 4", 1)]
    public void WindowsAreDisjointAndJudgedByTheEventsOwnFormulas(string question, int count)
    {
        var control = Count(question, string.Join('\n', Series));
        Assert.Equal((3, count), (control.Windows, control.Event.Count));
    }

    [Fact]
    public void ACountHasItsIntervalAndItsReturnPeriod()
    {
        var text = string.Join('\n', Enumerable.Range(0, 320).Select(row => row % 36 == 0 ? 24 : 0));
        var (peak, mean) = (Count(Peak, text).Event, Count("kind = 'time-average'\n" + Peak, text).Event);

        // The 2.5% and 97.5% points of Beta(9.5, 71.5), by quadrature.
        Assert.Equal(9, peak.Count);
        Assert.Equal(0.057145, peak.Curve.Interval!.Value.Low, 1e-5);
        Assert.Equal(0.195237, peak.Curve.Interval!.Value.High, 1e-5);
        Assert.Equal(-4 / Math.Log(71.0 / 80), peak.Curve.ReturnPeriod!.Value, 1e-9);
        Assert.Equal(4 * 80.0 / 9, mean.Curve.ReturnPeriod!.Value, 1e-9);
    }

    [Fact]
    public void ALowerTailIsCountedAtTheCampaignsThresholds()
    {
        var control = Count(
            "target = 'x <= -1'\nhorizon = 4",
            string.Join('\n', Series),
            [new(4, 0.9, null, null, null), new(1, 0.5, null, null, null)]
        );
        Assert.Equal([(4.0, 3), (1.0, 2), (-1.0, 1)], control.Points.Select(point => (point.Curve.Threshold, point.Count)));
    }

    [Theory]
    [InlineData("time", 2, 7, "control-other-spacing")]
    [InlineData("Time [d]", 0.5, 1, "control-other-spacing")]
    [InlineData("day", 1, 3, null)]
    [InlineData("index", 2, 3, null)]
    public void OnlyAColumnOfModelTimeSetsTheSpacing(string title, double step, int windows, string? code)
    {
        var control = Count(Peak, Timed(title, row => FormattableString.Invariant($"{row * step}")));
        Assert.Equal((windows, code), (control.Windows, control.Warnings.SingleOrDefault()?.Code));
    }

    [Fact]
    public void NoWindowSpansAGap()
    {
        // Two summers of seven days hold one window each.
        Assert.Equal(2, Count(Peak, Timed("date", row => $"{2001 + (row / 7)}-07-0{1 + (row % 7)}")).Windows);
        Assert.Equal(2, Count(Peak, Timed("time", row => $"{row % 7}")).Windows);
    }

    [Fact]
    public void ReasonsToDoubtTheComparisonAreNamed()
    {
        var rising = string.Join('\n', Enumerable.Range(0, 400));
        var codes = Count(Peak, rising, burnIn: 0, interval: new Interval(0.01, 0.02)).Warnings.Select(warning => warning.Code);
        Assert.Equal(["control-disagrees", "control-other-starts", "control-dependent"], codes);
    }

    [Theory]
    [InlineData(Peak, "1\n2\n3", "no 4 evenly spaced rows")]
    [InlineData(Peak, "1\n2\nNaN\n4", "line 3 of")]
    [InlineData(Peak, "time x\n0 1\n3 1\n6 1", "do not divide the horizon")]
    [InlineData(Peak, "hour x\n0 1\n24 1\n48 1", "Call it 'time' if it is model time")]
    [InlineData("target = 'sqrt(x) >= 2'\nhorizon = 4", "1\n-1\n1\n1", "NaN in window 1")]
    [InlineData("kind = 'steady-state'\ntarget = 'x >= 2'", "1", "windows of the horizon")]
    public void WhatCannotBeCountedIsRefused(string question, string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<ProblemException>(() => Count(question, text)).Message, StringComparison.Ordinal);

    private static string Timed(string title, Func<int, string> stamp) =>
        $"{title},x\n" + string.Join('\n', Series.Select((x, row) => $"{stamp(row)},{x}"));

    private ControlCurve Count(string question, string text, CurvePoint[]? curve = null, int burnIn = 2, Interval? interval = null)
    {
        File.WriteAllText(file, text);
        var problem = Problem.Parse(
            $"[process]\ndt = 2\nburn_in = {burnIn}\n[model]\ncommand = ['model']\noutputs = ['x']\n[event]\n{question}"
        );
        var result = new Result
        {
            Status = RunStatus.Done,
            Method = "ensemble",
            Seed = 1,
            Interval = interval,
            Curve = curve ?? [],
            Members = [new FinalMember(0, 0, 1, true, [], [], [], 1)],
        };
        return ControlCount.Of(problem.Spec, result, file);
    }
}
