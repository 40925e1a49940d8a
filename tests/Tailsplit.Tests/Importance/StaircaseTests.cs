using CsCheck;
using Tailsplit.Methods;

namespace Tailsplit.Tests.Importance;

public class StaircaseTests
{
    /// <summary>Any stairs that a chain could give: the spread on a level cannot exceed what the next stage leaves room for.</summary>
    private static readonly Gen<Staircase> Staircases = Gen.Select(Gen.Double[0.02, 0.95], Gen.Double[0, 0.9], Gen.Double[1, 500]).Array[2, 7].Select(stages =>
    {
        var (stairs, spread) = (new Stair[stages.Length], 0.0);
        for (var stage = stages.Length - 1; stage >= 0; stage--)
        {
            var (survival, part, cost) = stages[stage];
            spread = stage == 0 ? 0 : part * (((1 + spread) / survival) - 1);
            stairs[stage] = new Stair(stage, survival, spread, cost);
        }

        return new Staircase(stairs);
    });

    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    [InlineData(400)]
    public void TheVarianceIsExactOnThePapersExample(double split)
    {
        var (passing, probability, squares) = (0.01 + 0.5, (0.01 * 0.1) + (0.5 * 0.001), (0.01 * 0.1 * 0.1) + (0.5 * 0.001 * 0.001));
        var stairs = new Staircase([new(0, passing, 0, 1), new(1, probability / passing, (squares * passing / (probability * probability)) - 1, 1)]);

        var parts = stairs.Parts([split]);

        Assert.Equal(42.706 * (1 - (1 / split)), parts[0].Shape, 0.001);
        Assert.Equal(0.961, parts[0].Position, 0.001);
        Assert.Equal(664.7, parts[1].Position * split, 0.01);
        Assert.Equal(1 + (0.51 * split), stairs.Cost([split]), 1e-9);

        // From first principles: a starting particle has a binomial number of hits, given where it enters the level.
        var hitsSquared = (split * probability) + (split * (split - 1) * squares);
        Assert.Equal((hitsSquared / (split * split * probability * probability)) - 1, stairs.Variance([split]), 1e-9);
    }

    [Fact]
    public void DeletingALevelIsTheSameAsNotSplittingThere() => Staircases.Select(Gen.Int[0, 100]).Sample(
        (stairs, pick) =>
        {
            var (level, splits) = (1 + (pick % stairs.Levels), stairs.EvenSplits);
            splits[level - 1] = 1;
            Assert.Equal(1, stairs.Without(level).Work([.. splits[..(level - 1)], .. splits[level..]]) / stairs.Work(splits), 1e-9);
        },
        seed: "0000000000001",
        threads: 1);

    [Fact]
    public void NoOtherSplitsBeatTheBest() => Staircases.Select(Gen.Double[0.5, 2].Array[6]).Sample(
        (stairs, nudges) =>
        {
            var best = stairs.BestSplits;
            Assert.All(best, split => Assert.True(split >= 1));
            Assert.True(stairs.Work(best) <= stairs.Work([.. best.Zip(nudges, (split, nudge) => Math.Max(1, split * nudge))]) * (1 + 1e-6));
            Assert.Equal(1, stairs.Shares(best).Sum(share => share.Shape + share.Position), 1e-9);
        },
        seed: "0000000000001",
        threads: 1);

    [Theory]
    [InlineData(0.12, 0)]
    [InlineData(0.10, 1)]
    public void WithEqualCostsALevelPaysOnlyBelowOneNinth(double probability, int levels) => Assert.Equal(levels, IdealDesign.For(Math.Log(probability)).Levels);

    [Fact]
    public void TheOptimalDesignKeepsThePopulationLevelAtAboutOneFifth()
    {
        var ideal = IdealDesign.For(Math.Log(1e-9));

        Assert.Equal(12, ideal.Levels);
        Assert.Equal(1, ideal.Splits * Math.Pow(1e-9, 1.0 / 13), 1e-12);
    }
}
