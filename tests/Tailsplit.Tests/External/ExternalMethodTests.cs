using MathNet.Numerics.Distributions;
using Tailsplit.Models.Program;

namespace Tailsplit.Tests.External;

/// <summary>Every method on calls of two rows each, where the event may happen in the middle of a call.</summary>
public sealed class ExternalMethodTests
{
    private const double Tight = 0.012;

    [Theory]
    [InlineData("ams", 1.5)]
    [InlineData("fixed-effort", 1.8)]
    [InlineData("fixed-successes", 1.8)]
    [InlineData("crude", 1.0)]
    public void EveryMethodCountsHitsInTheMiddleOfACall(string method, double level)
    {
        using var run = new ProgramTwin(
            FormattableString.Invariant($"[event]\ntarget = 'x >= {level}'\nhorizon = 3"),
            ProgramTwin.OrnsteinUhlenbeck
        );
        var result = run.Estimate(new MethodSettings { Name = method, RelativeError = Tight });
        static double Chance(double level) => ShellModel.Chance(level, 6, noise => Normal.PDF(0, 1, noise));
        Agreement.Holds(result, Chance(level), Tight);
        var middle = result.Curve[result.Curve.Count * 3 / 4];
        Assert.InRange(middle.Probability / Chance(middle.Threshold), 1 - (4 * Tight), 1 + (4 * Tight));
        Assert.NotEmpty(result.Sample.Paths);
        Assert.All(result.Sample.Paths, path =>
        {
            Assert.Equal(Enumerable.Range(1, path.Times.Count).Select(row => row / 2.0), path.Times);
            Assert.Equal(path.Measure.Count - 1, path.Measure.ToList().FindIndex(x => x >= level));
        });
    }

    [Theory]
    [InlineData("rms", 2.0)]
    [InlineData("crude", 1.0)]
    public void ASteadyStateIsTheFractionOfRowsInTheTarget(string method, double level)
    {
        using var run = new ProgramTwin(
            FormattableString.Invariant($"[observe]\nheight = 'x'\n[event]\nkind = 'steady-state'\ntarget = 'x >= {level}'"),
            ProgramTwin.OrnsteinUhlenbeck
        );
        var result = run.Estimate(new MethodSettings { Name = method, RelativeError = 0.015 });
        Agreement.Holds(result, Normal.CDF(0, 1, -level), 0.015);
        Assert.Equal(Normal.PDF(0, 1, level) / Normal.CDF(0, 1, -level), result.Observe["height"].Estimate, 0.02);
        var middle = result.Curve[result.Curve.Count / 2];
        Assert.InRange(middle.Probability / Normal.CDF(0, 1, -middle.Threshold), 0.94, 1.06);
    }

    [Fact]
    public void ATimeAverageIsTheMeanOfAllRows()
    {
        using var run = new ProgramTwin("[event]\nkind = 'time-average'\ntarget = 'x >= 0.8'\nhorizon = 3", ProgramTwin.OrnsteinUhlenbeck);
        var spread = 0.6 * Math.Sqrt(Enumerable.Range(1, 6).Sum(left => Math.Pow((1 - Math.Pow(0.8, left)) / 0.2, 2))) / 6;
        Agreement.Holds(run.Estimate(new MethodSettings { RelativeError = Tight }), Normal.CDF(0, spread, -0.8), Tight);
    }

    [Theory]
    [InlineData(new[] { 0.0, 5, -5, 0 }, 1)]
    [InlineData(new[] { 0.0, -5, 5, 0 }, 0)]
    public void TheFirstRowThatHoldsDecides(double[] rows, int expected)
    {
        using var run = new ProgramTwin("[observe]\nwhen = 't'\n[event]\ntarget = 'x >= 5'\nstop = 'x <= -5'", (_, _) => rows);
        var result = run.Estimate(
            new MethodSettings
            {
                Name = "crude",
                Particles = 4,
                Replicates = 2,
            }
        );
        Assert.Equal([expected, expected], result.Replicates);
        Assert.All(result.Observe.Values, when => Assert.Equal(0.5, when.Estimate));
    }

    [Fact]
    public void TheStartIsNotTestedEvenAfterABurnIn()
    {
        using var run = new ProgramTwin("[process]\nburn_in = 2\n[event]\ntarget = 'x >= 5'\nhorizon = 2", (_, call) =>
            [call.Clock < 0 ? 9 : 0]
        );
        Assert.Equal(
            RunStatus.NotReached,
            run.Estimate(
                new MethodSettings
                {
                    Name = "crude",
                    Particles = 4,
                    Replicates = 2,
                }
            ).Status
        );
    }

    [Theory]
    [InlineData("ams", "horizon = 5")]
    [InlineData("fixed-effort", "horizon = 5")]
    [InlineData("fixed-splitting", "horizon = 5")]
    [InlineData("fixed-successes", "horizon = 5")]
    [InlineData("cloning", "horizon = 5\nkind = 'time-average'")]
    public void SiblingsHaveTheirOwnSeedsAndAllButOneAreToldThatTheyBranched(string method, string question)
    {
        var calls = new List<Call>();
        using var run = new ProgramTwin($"[event]\ntarget = 'x >= 2.5'\n{question}", ProgramTwin.OrnsteinUhlenbeck) { Watcher = calls.Add };
        run.Estimate(new MethodSettings { Name = method, Replicates = 1 });
        // The check of the program gives one seed twice, to see whether it repeats.
        calls.RemoveAll(call => call.Name.Job == "trial-0-1");
        Assert.All(calls.GroupBy(call => (call.Name.Job, call.Parent)), siblings =>
        {
            Assert.Distinct(siblings.Select(call => call.Seed));
            Assert.InRange(siblings.Count(call => !call.Branched), 0, siblings.Key.Parent.IsStart ? 0 : 1);
        });
        Assert.All(calls.Where(call => call.Name.Move > 1), call => Assert.False(call.Branched));
        Assert.All(calls, call => Assert.InRange(call.Seed, 1, int.MaxValue - 1));
    }

    [Fact]
    public void AMillionSiblingsShareNoSeed()
    {
        var seeds = Enumerable.Range(0, 1 << 20).Select(sibling => Call.SeedOf(new(7), StateName.OfStart(0), sibling % 64, sibling / 64));
        Assert.Equal(1 << 20, seeds.ToHashSet().Count);
    }
}
