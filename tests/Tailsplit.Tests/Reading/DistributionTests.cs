using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Tailsplit.Composition;
using Tailsplit.Formulas;

namespace Tailsplit.Tests.Reading;

public sealed class DistributionTests
{
    /// <summary>Each law's distribution function, from its textbook form or from Math.NET.</summary>
    private static readonly Dictionary<string, Func<double, double>> Continuous = new()
    {
        ["'normal', mean = 3, sd = 2"] = x => Normal.CDF(3, 2, x),
        ["'lognormal', mu = 1, sigma = 0.5"] = x => LogNormal.CDF(1, 0.5, x),
        ["'lognormal', mean = 3, sd = 2"] = x => LogNormal.WithMeanVariance(3, 4).CumulativeDistribution(x),
        ["'uniform', min = -1, max = 3"] = x => (x + 1) / 4,
        ["'exponential', rate = 4"] = x => 1 - Math.Exp(-4 * x),
        ["'gamma', shape = 2.5, rate = 4"] = x => SpecialFunctions.GammaLowerRegularized(2.5, 4 * x),
        ["'gamma', shape = 0.5, scale = 4"] = x => SpecialFunctions.Erf(Math.Sqrt(x / 4)),
        ["'weibull', shape = 1.7, scale = 3"] = x => Weibull.CDF(1.7, 3, x),
        ["'gumbel', location = 1, scale = 2"] = x => Math.Exp(-Math.Exp(-(x - 1) / 2)),
        ["'rayleigh', scale = 2"] = x => Rayleigh.CDF(2, x),
        ["'generalized-pareto', shape = 0.3, scale = 2"] = x => 1 - Math.Pow(1 + (0.15 * x), -1 / 0.3),
        ["'generalized-pareto', shape = -0.25, scale = 2"] = x => 1 - Math.Pow(1 - (x / 8), 4),
        ["'generalized-pareto', shape = 0, scale = 2"] = x => 1 - Math.Exp(-x / 2),
        ["'beta', alpha = 2, beta = 5"] = x => Beta.CDF(2, 5, x),
        ["'student-t', df = 3"] = x => StudentT.CDF(0, 1, 3, x),
    };

    public static TheoryData<string> Laws => [.. Continuous.Keys];

    [Theory]
    [MemberData(nameof(Laws))]
    public void AContinuousLawHasItsQuantiles(string law)
    {
        foreach (var score in new[] { -4.5, -1, 0, 0.3, 2, 4.5 })
        {
            Assert.Equal(score, Normal.InvCDF(0, 1, Continuous[law](Quantile(law, score))), 1e-7);
        }
    }

    [Theory]
    [MemberData(nameof(Laws))]
    public void AContinuousLawHasItsTailsInARun(string law)
    {
        var (low, high) = (Quantile(law, -2.5), Quantile(law, 2.5));
        var truth = Continuous[law](low) * (1 - Continuous[law](high));

        Agreement.Holds(
            Estimate($"[random]\nx = {{ distribution = {law}, size = 2 }}\n[event]\ntarget = 'x[1] < {low:R} and x[2] > {high:R}'"),
            truth,
            Agreement.Tight
        );
    }

    [Theory]
    [MemberData(nameof(Laws))]
    public void AContinuousLawIsDrawnAfreshAtEachStepOfAProcess(string law)
    {
        var level = Quantile(law, 1.5);
        var problem =
            $"[random]\nu = {{ distribution = {law} }}\n[state]\nx = {{ start = -100, "
            + $"next = 'u' }}\n[event]\ntarget = 'x > {level:R}'\nhorizon = 3";

        Agreement.Holds(Estimate(problem, "crude"), 1 - Math.Pow(Continuous[law](level), 3), Agreement.Tight);
    }

    [Theory]
    [InlineData("'poisson', rate = 3.5", "x <= 1", 0.1358882254)]
    [InlineData("'poisson', rate = 3.5", "x >= 10", 3.314944e-3)]
    [InlineData("'poisson', rate = 6", "x == 0", 2.478752e-3)]
    [InlineData("'bernoulli', p = 0.1, size = 4", "sum(x) >= 3", 3.7e-3)]
    [InlineData("'bernoulli', p = [0, 1, 0.25], size = 3", "sum(x) >= 2", 0.25)]
    [InlineData("'exponential', rate = 'i', size = 3", "min(x) > 2", 6.144212e-6)]
    [InlineData("'normal', mean = [1, -1], sd = 'i', size = 2, correlation = [[1, 0.5], [0.5, 1]]", "sum(x) > 4 * sqrt(7)", 3.167124e-5)]
    [InlineData("'normal', mean = 0, sd = 1, size = 5, correlation = 0.5", "sum(x) > 4 * sqrt(15)", 3.167124e-5)]
    [InlineData("'exponential', rate = 1, size = 2, correlation = [[1, 1], [1, 1]]", "min(x) > 8", 3.354626e-4)]
    [InlineData("'uniform', min = 0, max = 1, size = 2, correlation = [[1, 0.5], [0.5, 1]]", "min(x) > 0.5", 0.3333333)]
    [InlineData("'normal', mean = 0, sd = 1, size = 3", "largest(x, 1) > 5", 8.599545e-7)]
    public void CountsVectorsAndCopulasGiveKnownProbabilities(string law, string target, double truth) =>
        Agreement.Holds(Estimate($"[random]\nx = {{ distribution = {law} }}\n[event]\ntarget = '{target}'"), truth, Agreement.Tight);

    [Fact]
    public void ALawsArgumentMayBeRandomItself()
    {
        // An exponential whose rate is gamma(2, 1) has the tail 1 / (1 + x)^2.
        const string Mixture = """
            [random]
            x = { distribution = "exponential", rate = "r" }
            r = { distribution = "gamma", shape = 2, rate = 1 }
            [event]
            target = "x > 99"
            """;

        Agreement.Holds(Estimate(Mixture), 1e-4, Agreement.Tight);
    }

    private static double Quantile(string law, double score) =>
        new Lowering(leaf => Chance.FromNormal(score).View(leaf.Fn))
            .Value(Problem.Parse($"[random]\nx = {{ distribution = {law} }}\n[event]\ntarget = 'x > 0'").Spec.Randoms[0].Value)
            .ValueAt(0);

    private static Result Estimate(string problem, string? method = null)
    {
        using var run = new InlineRun(Problem.Parse(problem), 11);
        return run.Estimate(new MethodSettings { Name = method, RelativeError = Agreement.Tight });
    }
}
