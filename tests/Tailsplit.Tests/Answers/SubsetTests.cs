using CsCheck;
using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Models.Formula;
using Tailsplit.Numerics;
using Tailsplit.Tests.Estimators;

namespace Tailsplit.Tests.Answers;

public class SubsetTests
{
    /// <summary>Between them they use every kind of move, branch, tilt and region.</summary>
    private static readonly string[] Closely =
    [
        "ten-normals",
        "four-branch",
        "overlapping",
        "hidden-diagonal",
        "many-jumps",
        "floor",
        "not-rare",
    ];

    public static TheoryData<string> Names =>
        [.. StaticCase.All.Select(each => each.Name).Where(name => name is not ("very-rare" or "shell-300" or "excesses"))];

    [Theory]
    [MemberData(nameof(Names))]
    public void AHardProblemGetsItsExactAnswer(string name)
    {
        var hard = StaticCase.Of(name);
        var result = Estimate.Agrees(new Solved(hard.Text, hard.Truth()), "name=subset", Closely.Contains(name) ? Agreement.Tight : 0.05);

        Assert.DoesNotContain("hidden-regions", result.Codes());
    }

    [Fact]
    public void AutoFallsBackToSubsetWhereTheTargetIsNotMonotone() =>
        Assert.Equal("subset", Estimate.Agrees(Reference.Of("shell"), "survival=0.2", error: 0.012).Method);

    [Fact]
    public void AutoTakesSubsetForALongRunThatMustSplit() =>
        Assert.Equal(
            "subset",
            Estimate.Agrees(Solved.Normals(10, "sum(x) > 5 * sqrt(10)", Solved.NormalTail(5)), "survival=0.2", error: 0.006).Method
        );

    [Fact]
    public void AutoKeepsQmsWhereTheScoreMissesARegion() =>
        Assert.Equal(
            "qms",
            Estimate.Agrees(new Solved(StaticCase.Of("one-big-jump").Text, StaticCase.Of("one-big-jump").Truth()), error: 0.006).Method
        );

    [Fact]
    public void AProbabilityNearTheSmallestNumberIsRight() =>
        Estimate.Agrees(Solved.Normals(2, "sum(x) > 36 * sqrt(2)", Solved.NormalTail(36)), "name=subset particles=2048", 0.15);

    [Theory]
    [InlineData("levels=6,12,18 resampling=multinomial")]
    [InlineData("survival=0.5")]
    [InlineData("particles=24")]
    public void ItIsUnbiasedWhateverTheSettings(string flags) => Estimate.Agrees(Solved.Shell(3, 22), flags, 0.012);

    [Fact]
    public void GivenLevelsAreOnTheScaleOfTheGivenImportance()
    {
        var result = Estimate.Agrees(Solved.Normals(1, "x[1] > 3", Solved.NormalTail(3)).With("importance = '10 * x[1]'"), "levels=10,20");

        Assert.Equal([10, 20, null], result.Levels.Select(level => level.At));
        Assert.Equal(Solved.NormalTail(2) / Solved.NormalTail(1), result.Levels[1].Survival, 0.005);
    }

    [Fact]
    public void AnImportanceThatLeadsAwayStillGivesTheAnswer() =>
        Estimate.Agrees(Solved.Normals(2, "x[1] > 5", Solved.NormalTail(5)).With("importance = 'x[2] - x[1]'"), error: 0.02);

    [Theory]
    [InlineData("sin(x[1]) + cos(x[2]) > 2.5")]
    [InlineData("x[1] > 1 and x[1]^3 < 0")]
    public void AnImpossibleEventIsNotReached(string target) =>
        Assert.Equal(RunStatus.NotReached, Estimate.Of(Solved.Normals(2, target, 0).Load()).Status);

    [Fact]
    public void ACertainEventHasProbabilityOne() =>
        Assert.Equal(1, Estimate.Of(Solved.Normals(2, "sin(x[1]) < 2", 1).Load(), "name=subset").Estimate);

    [Fact]
    public void ANaNOnTheWayStopsTheRun() =>
        Assert.Contains(
            "NaN",
            Assert
                .Throws<SimulationException>(() => Estimate.Of(Solved.Normals(2, "x[1] + sin(sqrt(4 - x[1])) / 10 > 6", 0).Load()))
                .Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void ANaNInABranchThatIsNotTakenIsHarmless() =>
        Estimate.Agrees(
            Solved.Normals(1, "if(x[1] > 0, sqrt(x[1]), log(-x[1])) > 2", Solved.NormalTail(4) + Solved.NormalTail(Math.Exp(2))),
            error: 0.02
        );

    [Theory]
    [InlineData("max(x[1], 2 * x[2], -x[3]) - min(x[1], x[3]) > 1")]
    [InlineData("if(x[1] > 0 or x[2] < -1, abs(x[3]), floor(x[2])) >= 1")]
    [InlineData("not (max(x) < 1 and x[1] * x[2] < 1) or (x[3] > 0) + (x[2] > 0) == 2")]
    [InlineData("if(x[1] > 0, x[2] > 1, min(x) < -1.5) and exp(-max(x[2], x[3])) <= 2")]
    public void ThePointsOfTheEventGoToABranchWhoseScoreLeadsToThem(string target)
    {
        var problem = Solved.Normals(3, target, 0).Load();
        var scoring = new Scoring(Subset: SubsetScore.Branches);
        using var model = (SubsetModel)problem.CreateModel(scoring);
        var goal = new Branches(problem.Spec, scoring).Goal;
        Tailsplit.Engine.Static.Reading Read(int branch, double[] at) =>
            model.Read(new Cell(branch, -1, []), 1, (_, point) => at.CopyTo(point, 0), default)[0];

        Assert.True(model.BranchCount > 1);
        Gen.ULong.Select(seed => Enumerable.Range(0, 3).Select(index => 1.5 * NormalScores.Draw(new StreamKey(seed), index)).ToArray())
            .Sample(
                at => Read(-1, at) is var seen && seen.Branch < model.BranchCount && seen.InTarget == Read(seen.Branch, at).Score >= goal,
                seed: "0000000000aa",
                iter: 500,
                threads: 1
            );
    }
}
