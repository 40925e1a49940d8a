using Tailsplit.Composition;
using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Tests.Estimators;

namespace Tailsplit.Tests.Answers;

public class ObserveAndCurveTests
{
    public static TheoryData<string> Cases => Known.Cases;

    [Theory]
    [MemberData(nameof(Cases))]
    public void MeansInTheEventAndTheWholeCurveAreRight(string name)
    {
        var known = Known.Of(name);
        var result = Estimate.Of(Problem.Parse(known.Text), $"name={Known.MethodOf(name)} relative_error={Agreement.Tight}");

        Assert.Equal(known.Means.Length, result.Observe.Count);
        foreach (var (mean, truth) in result.Observe.Values.Zip(known.Means))
        {
            Assert.Equal(1, mean.Estimate / truth, Agreement.Tolerance(Agreement.Tight));
            AssertNear(truth, mean.Estimate, mean.Interval);
            Assert.InRange(mean.Interval!.Value.High - mean.Interval.Value.Low, 0, 0.06 * Math.Abs(truth));
        }

        Assert.InRange(result.Curve.Count, 8, 40);
        Assert.Equal(result.Estimate, result.Curve.Single(point => point.Threshold == result.Question!.Threshold).Probability);
        Assert.Equal(result.Curve.OrderByDescending(point => point.Probability), result.Curve);
        Assert.All(result.Curve, point => AssertNear(known.Tail(point.Threshold), point.Probability, point.Interval));

        // Only the target was asked to be precise. Points further from it are rougher, so the middle one is given twice the room.
        var middle = result.Curve[result.Curve.Count / 2];
        Assert.Equal(1, middle.Probability / known.Tail(middle.Threshold), Agreement.Tolerance(2 * Agreement.Tight));
        Agreement.Holds(result, known.Tail(result.Question!.Threshold!.Value), Agreement.Tight);
        Assert.Equal(1, result.Sample.States.Sum(state => state.Weight), 9);
    }

    [Theory]
    [InlineData("qms")]
    [InlineData("subset")]
    [InlineData("crude")]
    public void TheExpectedShortfallIsRight(string method)
    {
        var mean = Estimate.Agrees(Reference.Of("shortfall"), $"name={method}").Observe["shortfall"];

        AssertNear(2604.76, mean.Estimate, mean.Interval);
        Assert.InRange(mean.Estimate / 2604.76, 0.95, 1.05);
    }

    [Theory]
    [InlineData("qms static")]
    [InlineData("subset union")]
    [InlineData("ams hit")]
    public void TheIntervalsOfMeansAndOfTheCurveHoldAsOftenAsTheySay(string name)
    {
        var known = Known.Of(name);
        using var run = new InlineRun(Problem.Parse(known.Text), 0);
        var settings = new MethodSettings
        {
            Name = Known.MethodOf(name),
            Particles = 384,
            Replicates = 32,
        };
        var results = Enumerable.Range(1, 100).Select(seed => run.Estimate(seed, settings)).ToArray();
        static bool Holds(Interval? interval, double truth) => interval?.Low <= truth && truth <= interval?.High;

        Assert.InRange(results.Count(result => Holds(result.Observe["a"].Interval, known.Means[0])), 86, 100);
        Assert.InRange(
            results
                .Select(result => result.Curve[result.Curve.Count / 2])
                .Count(point => Holds(point.Interval, known.Tail(point.Threshold))),
            86,
            100
        );
    }

    [Theory]
    [InlineData("qms")]
    [InlineData("subset")]
    public void TheInputsThatMovedFurthestComeFirst(string method)
    {
        var problem = Solved
            .Static("x = { distribution = 'normal', mean = 100, sd = 'i', size = 4 }", "x[1] * 3 - x[2] * 2 + x[4] / 100 > 126", 0)
            .Load();
        var result = Estimate.Of(problem, $"name={method}");

        // The event lies five deviations out, along (0.6, -0.8).
        Assert.Equal(["x[2]", "x[1]"], result.Shifts.Take(2).Select(shift => shift.Name));
        Assert.Equal(-0.8 * 5.186, result.Shifts[0].Shift, 0.15);
        Assert.Equal(0.6 * 5.186, result.Shifts[1].Shift, 0.15);
        Assert.All(result.Shifts.Skip(2), shift => Assert.Equal(1, shift.Distance, 0.2));
        Assert.All(result.Sample.States, state =>
            Assert.True((state.Values[0] * 3) - (state.Values[1] * 2) + (state.Values[3] / 100) > 126)
        );
    }

    [Fact]
    public void TheSampleSharesItselfAmongRegionsByTheirProbabilities()
    {
        var known = Known.Of("subset union");
        var sample = Estimate.Of(Problem.Parse(known.Text), "name=subset").Sample;

        Assert.Equal(known.Means[0], sample.States.Where(state => state.Values[0] > 4.2).Sum(state => state.Weight), 0.04);
    }

    [Fact]
    public void AReplicateCountsByItsProbability()
    {
        var tally = new EventTally(Problem.Parse(Known.Of("subset union").Text).Spec);
        Outcome Saw(double value) =>
            new()
            {
                LogEstimate = 0,
                Steps = 0,
                Observed = [value],
                Draws = [new EventDraw(null, [value, 0])],
            };
        tally.Add(0, 0, new Outcome { LogEstimate = double.NegativeInfinity, Steps = 0 });
        tally.Add(1, 1e-300, Saw(10));
        tally.Add(2, 3e-300, Saw(20));

        Assert.Equal(17.5, tally.Means()["a"].Estimate, 1e-12);
        Assert.Equal([0.25, 0.75], tally.Sample().States.Select(state => Math.Round(state.Weight, 12)));
    }

    /// <summary>Tests the interval: the truth is within a little over four of the standard errors that it claims.</summary>
    private static void AssertNear(double truth, double estimate, Interval? interval) =>
        Assert.InRange(truth, estimate - (2.2 * (estimate - interval!.Value.Low)), estimate + (2.2 * (interval.Value.High - estimate)));
}
