using MathNet.Numerics.Distributions;
using Tailsplit.Composition;

namespace Tailsplit.Tests.Cloning;

public sealed class CloningTests
{
    [Fact]
    public void TheHotSpellAgreesWithItsClosedFormAndThePilotFindsItsTilt()
    {
        var reference = Reference.Of("ou-average");
        var result = Estimate(reference.Load(), new MethodSettings { RelativeError = 0.02 });
        Agreement.Holds(result, reference, 0.02);

        // For a normal average the tilt is the threshold over the horizon times the variance.
        var variance = Math.Pow(0.7 / Normal.InvCDF(0, 1, reference.Probability), 2);
        Assert.InRange(result.Pilot!.Fitted[0].At * 50 * variance / 0.7, 0.8, 1.2);
        Assert.All(result.Curve, point => Assert.Null(point.ReturnPeriod));
        Assert.NotEmpty(result.Sample.Paths);
        Assert.All(result.Sample.Paths, path => Assert.InRange(path.Measure.Average(), 0.66, 1.5));
    }

    public static TheoryData<string, string, int, string?, double> Sums =>
        new()
        {
            { "'exponential', rate = 1", ">= 2.5", 8, null, 1 - Gamma.CDF(8, 1, 20) },
            { "'exponential', rate = 1", "<= 0.2", 20, null, Gamma.CDF(20, 1, 4) },
            { "'bernoulli', p = 0.25", ">= 0.75", 8, "multinomial", 1 - Binomial.CDF(0.25, 8, 5) },
            { "'bernoulli', p = 0.25", "> 0.75", 8, null, 1 - Binomial.CDF(0.25, 8, 6) },
            { "'bernoulli', p = 0.5", ">= 1", 12, null, Math.Pow(0.5, 12) },
            { "'bernoulli', p = 0.005", ">= 0.1", 20, null, 1 - Binomial.CDF(0.005, 20, 1) },
            { "'normal', mean = 300, sd = 2", ">= 304", 2, null, Normal.CDF(0, 1, -2 * Math.Sqrt(2)) },
            { "'normal', mean = 0, sd = 1", ">= -0.1", 10, null, Normal.CDF(0, 1, 0.1 * Math.Sqrt(10)) },
        };

    [Theory]
    [MemberData(nameof(Sums))]
    public void SkewedDiscreteAndCommonAveragesAgreeWithTheirLaws(
        string law,
        string comparison,
        int horizon,
        string? resampling,
        double truth
    )
    {
        var settings = new MethodSettings
        {
            RelativeError = Agreement.Tight,
            Resampling = resampling is null ? null : Resampling.Multinomial,
        };
        Agreement.Holds(Estimate(Draws(law, comparison, horizon), settings), truth, Agreement.Tight);
    }

    [Fact]
    public void AnImpossibleAverageIsNotReached() =>
        Assert.Equal(RunStatus.NotReached, Estimate(Draws("'uniform', min = 0, max = 1", ">= 1.5", 10), new MethodSettings()).Status);

    private static Problem Draws(string law, string comparison, int horizon) =>
        Problem.Parse(
            $"[random]\ne = {{ distribution = {law} }}\n[state]\nx = {{ start = 0, "
                + $"next = 'e' }}\n[event]\nkind = 'time-average'\ntarget = 'x {comparison}'\nhorizon = {horizon}"
        );

    private static Result Estimate(Problem problem, MethodSettings settings)
    {
        using var run = new InlineRun(problem, 1);
        return run.Estimate(settings);
    }
}
