using Tailsplit.Models.Program;
using Tailsplit.Tests.Estimators;

namespace Tailsplit.Tests.Ensemble;

/// <summary>Some week of a season of twelve days has a high mean. Days are hot or not, so all seasons can be counted.</summary>
public sealed class WindowTests
{
    private const string Question = "target = 'x >= 0.55'\nhorizon = 12\nwindow = 7";

    /// <summary>At least four of some seven days in a row, where one in three is hot.</summary>
    private static readonly double Truth = Enumerable
        .Range(0, 1 << 12)
        .Where(days => Enumerable.Range(0, 6).Any(first => int.PopCount((days >> first) & 127) >= 4))
        .Sum(days => Math.Pow(1.0 / 3, int.PopCount(days)) * Math.Pow(2.0 / 3, 12 - int.PopCount(days)));

    [Theory]
    [InlineData("crude")]
    [InlineData("ams")]
    [InlineData("ensemble")]
    public void AFormulaAgreesWithCounting(string method)
    {
        // The start is hot, and must not count as a day.
        var problem = Problem.Parse(
            $"[random]\nhot = {{ distribution = 'bernoulli', p = '1 / 3' }}\n[state]\nx = {{ start = 1, "
                + $"next = 'hot' }}\n[event]\n{Question}"
        );
        Agreement.Holds(Estimate.Of(problem, $"name={method} relative_error=0.01"), Truth, Agreement.Tight);
    }

    [Theory]
    [InlineData("ensemble")]
    [InlineData("fixed-effort")]
    [InlineData("ams")]
    public void AProgramWhoseCallsAreShorterThanTheWindowAgreesWithCounting(string method)
    {
        using var twin = new ProgramTwin(
            $"[process]\ndt = 4\n[event]\n{Question}",
            ProgramTwin.Rows(4, (_, uniform) => uniform < 1.0 / 3 ? 1 : 0)
        );
        Agreement.Holds(twin.Estimate(new MethodSettings { Name = method, RelativeError = 0.02 }), Truth, precision: 0.02);
    }

    [Fact]
    public void OnlyThePartOfARowThatLiesInTheWindowCounts()
    {
        var problem = Problem.Parse(
            $"[model]\ncommand = ['{Environment.ProcessPath}']\noutputs = ['x']\n[event]\ntarget = 'x > 9'\nhorizon = 4\nwindow = 2.5"
        );
        var (window, mean) = (TrailingWindow.For(problem.Spec, [])!, new double[1]);

        Assert.Equal([false, false, true, true], [.. new double[] { 1, 2, 4, 8 }.Select(value => window.Add([value], 1, mean))]);
        Assert.Equal((1 + 4 + 8) / 2.5, mean[0], 1e-12);
    }

    [Theory]
    [InlineData("horizon = 4\nwindow = 5", "no longer than the horizon")]
    [InlineData("horizon = 4\nwindow = 1.5", "whole number of steps")]
    [InlineData("kind = 'time-average'\nhorizon = 4\nwindow = 2", "no meaning")]
    public void ABadWindowIsRefused(string keys, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<ProblemException>(() => Estimate.Chain("z", $"target = 'x > 3'\n{keys}")).Message,
            StringComparison.Ordinal
        );
}
