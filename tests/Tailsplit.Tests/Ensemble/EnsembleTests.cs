using CsCheck;
using Tailsplit.Engine;
using Tailsplit.Methods.Ensemble;
using Tailsplit.Tests.Estimators;

namespace Tailsplit.Tests.Ensemble;

public sealed class EnsembleTests
{
    /// <summary>A bias of 5% lies beyond four of these. Rarer events are left to the <c>budgets</c> benchmark.</summary>
    private const double Precision = 0.012;

    [Fact]
    public void APassageAgreesWithQuadrature() => Estimate.Agrees(Solved.Passage(0.9, 5.5, 6), "name=ensemble", Precision);

    [Fact]
    public void AnAverageAgreesWithItsClosedForm() => Estimate.Agrees(Solved.Average(0.5, 2.8, 8), "name=ensemble", Precision);

    [Fact]
    public void ASmallEnsembleIsUnbiased() => Estimate.Agrees(Solved.Passage(0.8, 2.2, 4), "name=ensemble particles=24", Precision);

    [Fact]
    public void AStopAndAnImportanceChangeNoMean()
    {
        // Hardly any path lasts until this horizon.
        Estimate.Agrees(Solved.Ruin(3).With("horizon = 12\nimportance = 'exp(x)'"), "name=ensemble", Precision);
    }

    [Fact]
    public void ATargetWithTwoWaysInIsRight() => Estimate.Agrees(Solved.EitherPassage((0.8, 4), (0.6, 3.2)), "name=ensemble", Precision);

    [Fact]
    public void OneRunOnABudgetHasNoPilotAndAnIntervalOnEveryPointOfItsCurve()
    {
        var season = SeasonCase.Named("hot-season");
        using var twin = season.Twin(1);

        var result = twin.Estimate(new MethodSettings { Budget = season.Budget });

        Assert.Equal(("ensemble", 199, 0L, twin.Calls), (result.Method, result.Particles, result.Pilot!.ModelSteps, result.ModelSteps));
        Assert.InRange(twin.Calls, season.Budget - 27, season.Budget);
        Assert.InRange(result.Estimate!.Value / season.Truth(season.Threshold), 0.2, 5);
        Assert.True(result.Curve.Count > 16 && result.Curve.All(point => point.Interval is not null));
        Assert.Equal(199, result.Members.Count);
        Assert.All(result.Members, member =>
            Assert.Equal((18, 90, member.Measure.Average() >= 1.2), (member.Calls.Count, member.Times.Count, member.InEvent))
        );
        Assert.Equal(1, result.Members.Where(member => member.InEvent).Sum(member => member.Weight) / result.Estimate.Value, 1e-9);
    }

    [Fact]
    public void AWideIntervalSaysWhatBudgetWouldNarrowItAndPromisesNoSaving()
    {
        var result = Estimate.Of(Solved.Average(0.5, 3.5, 16).Load(), "budget=512");

        Assert.Matches(@"A budget of about \d{4,}", Assert.Single(result.Warnings, warning => warning.Code == "wide-interval").Message);
        Assert.Null(result.Saving);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void AThresholdIsFoundWithNoSearch(bool averaged)
    {
        var solved = averaged ? Solved.Average(0.5, 4, 16) : Solved.Passage(0.8, 7, 12);
        var level = solved.Load().Spec.Event.Measure!.Threshold;

        var result = Estimate.Of(solved.Load().ForThreshold(solved.Probability), "name=ensemble replicates=16");

        Assert.Equal(0, result.Pilot!.ModelSteps);
        Assert.InRange(result.Estimate!.Value / level, 0.99, 1.01);
    }

    [Fact]
    public void SelectionFillsEveryPlaceAndKeepsEachParentsWeightOnAverage() =>
        Seeded.ForAll(
            Gen.Select(Gen.Double[1e-9, 1], Gen.Double[-30, 0]).Array[1, 40],
            particles =>
            {
                var (weights, parents) = (particles.Select(each => each.Item1).ToArray(), Enumerable.Range(0, particles.Length).ToArray());
                var expected = Allocation.ExpectedChildren(weights, way => [.. particles.Select(each => way * each.Item2)], 25);
                var kept = new double[weights.Length];
                for (var draw = 0; draw < 500; draw++)
                {
                    var chosen = Selection.None(weights.Length);
                    chosen.Draw(parents, expected, index => weights[index], (draw + 0.5) / 500);
                    Assert.Equal(25, chosen.Children.Sum());
                    Array.ForEach(parents, index => kept[index] += chosen.Children[index] / 500.0);
                }

                Assert.All(parents, index => Assert.Equal(expected[index], kept[index], 2.0 / 500));
            },
            count: 100
        );
}
