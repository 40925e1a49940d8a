using MathNet.Numerics.Statistics;

namespace Tailsplit.Tests.Estimators;

public class HitEstimateTests
{
    private static readonly string[] Methods = ["ams", "fixed-effort", "fixed-splitting", "fixed-successes"];

    private static readonly Dictionary<string, Solved> Awkward = new()
    {
        ["jumps over several levels"] = Solved.Ruin(16, rise: 0.05, jump: 5),
        ["random starts"] = Solved.Ruin(10, starts: 5),
        ["some starts inside the target"] = Solved.Ruin(8, starts: 10),
        ["a lower tail in billionths"] = Solved.Ruin(7, unit: -1e-9),
        ["billions"] = Solved.Ruin(7, unit: 1e9),
        ["nearly every score tied"] = Solved.Ruin(3, rise: 0.02),
        ["periodic forcing and a horizon"] = Solved.Passage(0.8, 6, 10, forcing: 1),
        ["a flat importance"] = Solved.Passage(0.8, 3, 5).With("importance = '0 * x'"),
    };

    public static MatrixTheoryData<string, string> AwkwardCases => new(Awkward.Keys, Methods);

    public static MatrixTheoryData<string, string> FixedLevelCases =>
        new(
            ["brownian", "queue"],
            [
                "fixed-effort",
                "fixed-effort resampling=multinomial",
                "fixed-splitting",
                "fixed-splitting resampling=multinomial",
                "fixed-successes",
            ]
        );

    [Theory]
    [InlineData("brownian", 0.04)]
    [InlineData("brownian-bridge", 0.06)]
    [InlineData("queue", 0.015)]
    [InlineData("ou-escape", 0.02)]
    [InlineData("ou-horizon", 0.04)]
    public void EachExampleAgreesWithItsReferenceUntuned(string name, double error) =>
        Assert.Empty(Estimate.Agrees(Reference.Of(name), error: error).Warnings);

    [Theory]
    [MemberData(nameof(FixedLevelCases))]
    public void EachFixedLevelMethodAgreesWithTheReferences(string name, string method) =>
        Assert.Equal(method.Split(' ')[0], Estimate.Agrees(Reference.Of(name), $"name={method}", name == "queue" ? 0.03 : 0.08).Method);

    [Theory]
    [MemberData(nameof(AwkwardCases))]
    public void AwkwardChainsAreRight(string name, string method) => Estimate.Agrees(Awkward[name], $"name={method}", 0.012);

    /// <summary>Any bias of order 1 / particles would be many times the error here.</summary>
    [Theory]
    [InlineData("name=ams particles=4")]
    [InlineData("name=ams particles=4 resampling=multinomial survival=0.75")]
    [InlineData("levels=2,3 particles=4")]
    [InlineData("levels=2,3 particles=4 resampling=multinomial")]
    [InlineData("levels=2,3 particles=2 splits=2.5")]
    [InlineData("levels=2,3 successes=3")]
    public void TinyPopulationsThatOftenDieOutAreUnbiased(string flags)
    {
        var queue = Solved.Ruin(4);
        var result = Estimate.Of(queue.Load(), $"{flags} replicates=15000");
        Agreement.Holds(result, queue.Probability, precision: 0.015);
    }

    /// <summary>
    /// Cérou and Guyader's Theorem 2, which is for continuous paths: a step's overshoot is small beside a level's spacing here.
    /// </summary>
    [Fact]
    public void TheVarianceOfAmsIsThatOfTheCentralLimitTheorem()
    {
        const int Particles = 100;
        const double Survival = 0.5;
        var problem = (Reference.Of("brownian") with { Set = "barrier=4" }).Load();
        var result = Estimate.Of(problem, $"name=ams particles={Particles} survival={Survival} resampling=multinomial replicates=1200");
        var (probability, levels) = (result.Estimate!.Value, Math.Floor(Math.Log(result.Estimate.Value) / Math.Log(Survival)));
        var last = probability / Math.Pow(Survival, levels);
        var theory = (levels * (1 - Survival) / Survival) + ((1 - last) / last);

        // The variance of 1,200 replicates is known to about 5%.
        Assert.InRange(Particles * result.Replicates.Variance() / (probability * probability) / theory, 0.8, 1.2);
    }

    [Fact]
    public void GivenLevelsAreReportedWithTheirExactSurvivals()
    {
        var levels = Estimate.Agrees(Solved.Ruin(7), "levels=3,5").Levels;
        Assert.Equal([3, 5, null], levels.Select(level => level.At));
        Assert.Equal(1, levels[1].Survival / (Solved.Ruin(5).Probability / Solved.Ruin(3).Probability), 0.03);
    }

    [Theory]
    [InlineData("ams")]
    [InlineData("fixed-effort")]
    [InlineData("fixed-splitting")]
    [InlineData("fixed-successes")]
    [InlineData("crude")]
    public void AStartInTheTargetCountsEvenIfItMeetsStop(string method) =>
        Assert.Equal(1, Estimate.Of(Estimate.Chain("x + z", "target = 'x >= 0'\nstop = 'x <= 0'"), $"name={method}").Estimate);

    [Fact]
    public void TheSavingIsWhatPlainMonteCarloReallyCosts()
    {
        var queue = Solved.Ruin(8);
        var (split, plain) = (Estimate.Agrees(queue, "name=ams", 0.01), Estimate.Agrees(queue, "name=crude particles=4000", 0.025));
        static double Work(Result result) => result.RelativeError!.Value * result.RelativeError.Value * result.ModelSteps;
        Assert.Equal(("estimated", "measured", 1), (split.Saving!.Basis, plain.Saving!.Basis, plain.Saving.Factor));
        Assert.InRange(split.Saving.Factor / (Work(plain) / Work(split)), 0.7, 1.4);
    }
}
