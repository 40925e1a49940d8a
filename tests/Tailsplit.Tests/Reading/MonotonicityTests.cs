using CsCheck;
using Tailsplit.Formulas;

namespace Tailsplit.Tests.Reading;

public sealed class MonotonicityTests
{
    private const string Randoms = """
        [random]
        n = { distribution = "normal", mean = 0, sd = 1 }
        p = { distribution = "lognormal", mu = 0, sigma = 1 }
        u = { distribution = "uniform", min = -2, max = -1 }
        [event]

        """;

    private static readonly string[] Leaves = ["n", "p", "u", "p", "2", "(-1.5)", "0.5", "3", "0"];

    private static readonly string[] Shapes =
    [
        "({0} + {1})",
        "({0} - {1})",
        "({0} * {1})",
        "({0} / {1})",
        "({0}^{1})",
        "min({0}, {1})",
        "max({0}, {1})",
        "abs({0})",
        "exp({0})",
        "log({0})",
        "sqrt({0})",
        "tanh({0})",
        "floor({0})",
        "({0}^2)",
        "({0}^3)",
        "({0}^(-1))",
        "if({0} > 1, {1}, 1)",
        "({0} > {1})",
        "(-{0})",
        "cos({0})",
    ];

    [Theory]
    [InlineData("p * exp(n) > 9", "Rising Rising None")]
    [InlineData("p / (1 + exp(n)) < 0.1 and u < -1.9", "Rising Falling Falling")]
    [InlineData("p * u^2 > 9", "None Rising Falling")]
    [InlineData("n * p > 9", "Rising Either None")]
    [InlineData("n / min(u + 1.5, 0) > 4", "Either None Either")]
    [InlineData("abs(n) > 4", "Either None None")]
    public void DirectionsAreProvedFromTheFormula(string target, string trends) =>
        Assert.Equal(trends, string.Join(' ', Problem.Parse($"{Randoms}target = '{target}'").Spec.ProveTrends()));

    [Fact]
    public void NoPairOfPointsContradictsAProvedDirection()
    {
        var formulas = Gen.Recursive<string>(
            (depth, inner) =>
                depth >= 3
                    ? OneOf(Leaves)
                    : Gen.Frequency(
                        (1, OneOf(Leaves)),
                        (3, Gen.Select(OneOf(Shapes), inner, inner, (shape, first, second) => string.Format(null, shape, first, second)))
                    )
        );
        var compared = 0;
        Seeded.ForAll(
            Gen.Select(formulas, Gen.Double[-2, 3], Gen.Double[-2.5, 2.5].Array[3].Array[4]),
            each => compared += Compare($"{each.Item1} > {each.Item2:F2}", each.Item3),
            count: 1500
        );
        Assert.InRange(compared, 1000, int.MaxValue);
    }

    private static Gen<string> OneOf(string[] texts) => Gen.Int[0, texts.Length - 1].Select(index => texts[index]);

    /// <summary>Moves each source in its proved direction, and says how many of those moves could have left the event.</summary>
    private static int Compare(string target, double[][] points)
    {
        Problem problem;
        try
        {
            problem = Problem.Parse($"{Randoms}target = '{target}'");
        }
        catch (ProblemException)
        {
            // A constant part is no number, as in log(0) / 0.
            return 0;
        }

        double Truth(double[] scores) =>
            new Lowering(leaf => Chance.FromNormal(scores[leaf.Offset]).View(leaf.Fn)).Test(problem.Spec.Event.Target).AsNumber.ValueAt(0);
        var compared = 0;
        foreach (var point in points.Where(point => Truth(point) == 1))
        {
            foreach (var (source, trend) in problem.Spec.ProveTrends().Index().Where(each => each.Item != Trend.Either))
            {
                foreach (var step in new[] { 0.3, 2 })
                {
                    var moved = point.ToArray();
                    moved[source] += trend == Trend.Falling ? -step : step;
                    Assert.False(Truth(moved) == 0, $"{target} is not {trend} in source {source} at {string.Join(", ", point)}.");
                    compared += trend == Trend.None ? 0 : 1;
                }
            }
        }

        return compared;
    }
}
