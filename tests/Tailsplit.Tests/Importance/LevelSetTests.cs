using CsCheck;
using Tailsplit.Methods.Tuning.Advising;

namespace Tailsplit.Tests.Importance;

public class LevelSetTests
{
    /// <summary>Any levelSet that a chain could give: the spread on a level cannot exceed what the next stage leaves room for.</summary>
    private static readonly Gen<LevelSet> Staircases = Gen.Select(Gen.Double[0.02, 0.95], Gen.Double[0, 0.9], Gen.Double[1, 500])
        .Array[2, 7]
        .Select(stages =>
        {
            var (levelSet, spread) = (new LevelStage[stages.Length], 0.0);
            for (var stage = stages.Length - 1; stage >= 0; stage--)
            {
                var (survival, part, cost) = stages[stage];
                spread = stage == 0 ? 0 : part * (((1 + spread) / survival) - 1);
                levelSet[stage] = new LevelStage(stage, survival, spread, cost);
            }

            return new LevelSet(levelSet);
        });

    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    [InlineData(400)]
    public void TheVarianceIsExactOnThePapersExample(double split)
    {
        var (passing, probability, squares) = (0.01 + 0.5, (0.01 * 0.1) + (0.5 * 0.001), (0.01 * 0.1 * 0.1) + (0.5 * 0.001 * 0.001));
        var levelSet = new LevelSet([
            new(0, passing, 0, 1),
            new(1, probability / passing, (squares * passing / (probability * probability)) - 1, 1),
        ]);

        var parts = levelSet.Parts([split]);

        Assert.Equal(42.706 * (1 - (1 / split)), parts[0].Shape, 0.001);
        Assert.Equal(0.961, parts[0].Position, 0.001);
        Assert.Equal(664.7, parts[1].Position * split, 0.01);
        Assert.Equal(1 + (0.51 * split), levelSet.Cost([split]), 1e-9);

        // From first principles: a starting particle has a binomial number of hits, given where it enters the level.
        var hitsSquared = (split * probability) + (split * (split - 1) * squares);
        Assert.Equal((hitsSquared / (split * split * probability * probability)) - 1, levelSet.Variance([split]), 1e-9);
    }

    [Fact]
    public void DeletingALevelIsTheSameAsNotSplittingThere() =>
        Staircases
            .Select(Gen.Int[0, 100])
            .Sample(
                (levelSet, pick) =>
                {
                    var (level, splits) = (1 + (pick % levelSet.Levels), levelSet.EvenSplits);
                    splits[level - 1] = 1;
                    Assert.Equal(
                        1,
                        levelSet.Without(level).Work([.. splits[..(level - 1)], .. splits[level..]]) / levelSet.Work(splits),
                        1e-9
                    );
                },
                seed: "0000000000001",
                threads: 1
            );

    [Fact]
    public void NoOtherSplitsBeatTheBest() =>
        Staircases
            .Select(Gen.Double[0.5, 2].Array[6])
            .Sample(
                (levelSet, nudges) =>
                {
                    var best = levelSet.BestSplits;
                    Assert.All(best, split => Assert.True(split >= 1));
                    Assert.True(
                        levelSet.Work(best)
                            <= levelSet.Work([.. best.Zip(nudges, (split, nudge) => Math.Max(1, split * nudge))]) * (1 + 1e-6)
                    );
                    Assert.Equal(1, levelSet.Shares(best).Sum(share => share.Shape + share.Position), 1e-9);
                },
                seed: "0000000000001",
                threads: 1
            );

    [Theory]
    [InlineData(0.12, 0)]
    [InlineData(0.10, 1)]
    public void WithEqualCostsALevelPaysOnlyBelowOneNinth(double probability, int levels) =>
        Assert.Equal(levels, IdealDesign.For(Math.Log(probability)).Levels);

    [Fact]
    public void TheOptimalDesignKeepsThePopulationLevelAtAboutOneFifth()
    {
        var ideal = IdealDesign.For(Math.Log(1e-9));

        Assert.Equal(12, ideal.Levels);
        Assert.Equal(1, ideal.Splits * Math.Pow(1e-9, 1.0 / 13), 1e-12);
    }
}
