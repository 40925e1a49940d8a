using Tailsplit.Formulas;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Tests.Estimators;

namespace Tailsplit.Tests.Reading;

public sealed class DependenceTests
{
    private const string Normal = "'normal', mean = 0, sd = 1";
    private const string Lognormal = "'lognormal', mu = 0, sigma = 1";
    private const string Coin = "'bernoulli', p = 0.5";
    private const string Pair = "[[dependence]]\nbetween = ['a', 'b']\n";

    [Theory]
    [InlineData(Normal, "normal = 0.3", 0.3)]
    [InlineData(Normal, "pearson = -0.3", -0.3)]
    [InlineData(Normal, "kendall = 0.5", 0.7071067812)]
    [InlineData(Normal, "spearman = [[1, 0.5], [0.5, 1]]", 0.5176380902)]
    [InlineData(Lognormal, "pearson = 0.5", 0.6201145070)] // log(1 + 0.5 (e - 1))
    [InlineData("'uniform', min = 0, max = 1", "pearson = 0.5", 0.5176380902)]
    [InlineData(Coin, "pearson = 0.5", 0.7071067812)]
    public void EachMeasureGivesItsCorrelationOfNormalScores(string law, string measure, double normal)
    {
        var score = Parse(law, Pair + measure).Spec.Randoms[1].Score;

        // With the first source at 1 and the second at 0, the second score is the correlation.
        Assert.Equal(normal, new Lowering(leaf => (LaneOperation)(leaf.Offset == 0 ? 1 : 0)).Value(score).ValueAt(0), 1e-4);
    }

    [Fact]
    public void TablesThatShareAVariableMakeOneCopulaAndQmsIsStillProved()
    {
        const string Tables =
            Pair + "normal = 0.5\n[[dependence]]\nbetween = ['c', 'b']\nnormal = [[1, 0.4, 0.4], [0.4, 1, 0.3], [0.4, 0.3, 1]]";
        var problem = Parse(Normal, Tables, "a + b + sum(c) > 4 * sqrt(7.2)");

        Agreement.Holds(Estimate.Of(problem, "name=qms relative_error=0.01"), StaticCase.Q(4), Agreement.Tight);
    }

    [Fact]
    public void StudentsCopulaWithStudentsLawsIsTheBivariateLaw()
    {
        var problem = Parse("'student-t', df = 4", Pair + "copula = 'student-t'\ndf = 4\nkendall = '1 / 3'", "min(a, b) > 5");

        Agreement.Holds(Estimate.Of(problem, "relative_error=0.01"), 1.0248051e-3, Agreement.Tight);
    }

    [Theory]
    [InlineData("tied-load", Agreement.Tight)]
    [InlineData("joint-defaults", 0.02)]
    public void AnExampleAgreesWithItsReference(string name, double error) => Estimate.Agrees(Reference.Of(name), "name=subset", error);

    [Fact]
    public void AProcessDrawsTiedVariablesAtEachStep()
    {
        var problem = Parse(Normal, Pair + "normal = 0.5\n[state]\nx = { start = 0, next = 'a + b' }", "x > 2 * sqrt(3)", "horizon = 2");

        Agreement.Holds(Estimate.Of(problem, "name=crude relative_error=0.01"), 1 - Math.Pow(StaticCase.Q(-2), 2), Agreement.Tight);
    }

    [Theory]
    [InlineData(Lognormal, Pair + "pearson = -0.5", "from -0.3679 to 1")]
    [InlineData("'pareto', shape = 2, scale = 1", Pair + "pearson = 0.5", "finite sd")]
    [InlineData(Normal, "[[dependence]]\nbetween = ['a', 'b', 'c']\nnormal = -0.4", "all the pairs must lie from -0.3333 to 1")]
    [InlineData(Normal, Pair + "normal = 0.8\n[[dependence]]\nbetween = ['b', 'c']\nnormal = 0.8", "must lie from -0.6 to 0.6")]
    [InlineData(Normal, Pair + "normal = 0.5\n" + Pair + "normal = 0.4", "another correlation")]
    [InlineData(Normal, Pair + "normal = 0.5\nkendall = 0.5", "just one of")]
    [InlineData(Normal, Pair + "copula = 'student-t'\ndf = 3\npearson = 0.5", "takes kendall or normal")]
    [InlineData(Normal, Pair + "df = 3\nnormal = 0.5", "belongs to copula")]
    [InlineData(Normal, "[[dependence]]\nbetween = ['a', 'd']\nnormal = 0.5", "no variable 'd'")]
    public void AnImpossibleDependenceIsRefusedWithWhatIsPossible(string law, string tables, string cause) =>
        Assert.Contains(cause, Assert.Throws<ProblemException>(() => Parse(law, tables)).Message, StringComparison.Ordinal);

    private static Problem Parse(string law, string tables, string target = "a > b", string more = "") =>
        Problem.Parse(
            $"[random]\na = {{ distribution = {law} }}\nb = {{ distribution = {law} }}\nc = {{ distribution = {law}, size = 2 }}\n"
                + $"{tables}\n[event]\ntarget = '{target}'\n{more}"
        );
}
