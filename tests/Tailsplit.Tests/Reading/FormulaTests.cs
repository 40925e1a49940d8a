using CsCheck;

namespace Tailsplit.Tests.Reading;

/// <summary>Here a = 2, b = -3, h = 0.5, x = [3, -1, 4, 2], y = [1, 2, 0.5, -2] and A = [[1, 2, 3, 4], [0, -1, 0, 1]].</summary>
public sealed class FormulaTests
{
    [Theory]
    [InlineData("a + b * h", 0.5)]
    [InlineData("a - b - h", 4.5)]
    [InlineData("b / a / h", -3)]
    [InlineData("-a^2", -4)]
    [InlineData("(-a)^2", 4)]
    [InlineData("a^3^a", 512)]
    [InlineData("a**3**a", 512)]
    [InlineData("a^-1 * 3", 1.5)]
    [InlineData("a^-a^2", 0.0625)]
    [InlineData("b^a", 9)]
    [InlineData("b^3", -27)]
    [InlineData("b^0", 1)]
    [InlineData("a^h", 1.4142135623730951)]
    [InlineData("(a - 2)^h", 0)]
    [InlineData("b^h", double.NaN)]
    [InlineData("a * -b", 6)]
    [InlineData("a - -+-b", 5)]
    [InlineData("1.5e2 + .5 + 2. + 1E-1 + a", 154.6)]
    [InlineData("[a < 2, a <= 2, a > 2, a >= 2, a == 2, a != 2]", 0, 1, 0, 1, 1, 0)]
    [InlineData("[b < h < a, b < a < h]", 1, 0)]
    [InlineData("a > 1 or a > 1 and b > 0", 1)]
    [InlineData("not a > 3 and b > 0", 0)]
    [InlineData("NOT (a > 3) AND b < 0", 1)]
    [InlineData("a + 1 > 2 * h", 1)]
    [InlineData("if(b > 0, log(b), a)", 2)]
    [InlineData("if(b < 0, log(b), a)", double.NaN)]
    [InlineData("if(log(b) > 0, 1, 2)", double.NaN)]
    [InlineData("b > 0 and log(b) > 1", 0)]
    [InlineData("pi * a", 6.283185307179586)]
    public void OperatorsBindAndGroupAsOnPaper(string formula, params object[] expected) => AssertGives(formula, expected);

    [Theory]
    [InlineData("abs(b)", 3)]
    [InlineData("sqrt(a)", 1.4142135623730951)]
    [InlineData("exp(b)", 0.049787068367863944)]
    [InlineData("expm1(h * 1e-10)", 5.000000000125e-11)]
    [InlineData("log(a)", 0.6931471805599453)]
    [InlineData("log(a - 2)", double.NegativeInfinity)]
    [InlineData("log1p(h * 1e-10)", 4.999999999875e-11)]
    [InlineData("log10(a)", 0.3010299956639812)]
    [InlineData("[log2(a^40), log2(h), log2(-b)]", 40, -1, 1.584962500721156)]
    [InlineData("[asin(h), acos(-h), acos(a / 2), asin(a)]", 0.5235987755982989, 2.0943951023931957, 0, double.NaN)]
    [InlineData("cumsum(x)", 3, 2, 6, 8)]
    [InlineData("sort(x)", -1, 2, 3, 4)]
    [InlineData("[normal_quantile(h), normal_quantile(a - 2), normal_quantile(a)]", 0, double.NegativeInfinity, double.NaN)]
    [InlineData("[normal_cdf(log(a - 2)), normal_cdf(-log(a - 2)), erf(log(b))]", 0, 1, double.NaN)]
    [InlineData("sin(b)", -0.1411200080598672)]
    [InlineData("cos(b)", -0.9899924966004454)]
    [InlineData("tan(a)", -2.185039863261519)]
    [InlineData("tanh(h)", 0.46211715726000974)]
    [InlineData("atan2(a, b)", 2.5535900500422257)]
    [InlineData("atan2(b, a)", -0.982793723247329)]
    [InlineData("atan(b)", -1.2490457723982544)]
    [InlineData("sinh(b)", -10.017874927409903)]
    [InlineData("cosh(b)", 10.067661995777765)]
    [InlineData("floor(y - 0.75)", 0, 1, -1, -3)]
    [InlineData("ceil(y - 0.75)", 1, 2, 0, -2)]
    [InlineData("sign(x - 2)", 1, -1, 1, 0)]
    [InlineData("mod(x, 3)", 0, 2, 1, 2)]
    [InlineData("EXP(a - 2)", 1)]
    [InlineData("[min(a, b, h), max(a, b, h), min(x), max(x)]", -3, 2, -1, 4)]
    [InlineData("max(x, y, 1.5)", 3, 2, 4, 2)]
    [InlineData("max(log(b), a)", double.NaN)]
    [InlineData("min(log(x))", double.NaN)]
    [InlineData("sum(largest(log(x), 2))", double.NaN)]
    [InlineData("sum(smallest(log(x), 2))", double.NaN)]
    public void FunctionsGiveKnownValues(string formula, params object[] expected) => AssertGives(formula, expected);

    [Theory]
    [InlineData("[sum(x), mean(x), product(x), dot(x, y)]", 8, 2, -24, -1)]
    [InlineData("[norm(x, 1), norm(x, 2), norm(x), norm(x, inf)]", 10, 5.477225575051661, 5.477225575051661, 4)]
    [InlineData("norm(x, 0.5)", 37.77656570521819)]
    [InlineData("norm(x * 1e200, 2) / 1e200", 5.477225575051661)]
    [InlineData("norm(x - x, 3)", 0)]
    [InlineData("largest(x, 3)", 4, 3, 2)]
    [InlineData("smallest(x, 2)", -1, 2)]
    [InlineData("matmul(A, x)", 21, 3)]
    [InlineData("matmul(2 * A, x)[2]", 6)]
    [InlineData("shift(x, 1)", -1, 4, 2, 3)]
    [InlineData("shift(x, -6)", 4, 2, 3, -1)]
    [InlineData("[x[1], x[4], x[a], A[2, 4] * a, A[1][3] * a]", 3, 2, -1, 2, 6)]
    [InlineData("x[[4, 1]]", 2, 3)]
    [InlineData("sum(i * x)", 21)]
    [InlineData("sum(x[i] / i)", 4.333333333333333)]
    [InlineData("if(x > y, x, 0)", 3, 0, 4, 2)]
    [InlineData("sum(x > 0)", 3)]
    [InlineData("[(x > y)[1], (x > y)[2], (x > 0 and not y > 0)[4]]", 1, 0, 1)]
    [InlineData("x * a - y", 5, -4, 7.5, 6)]
    public void VectorsGiveKnownValues(string formula, params object[] expected) => AssertGives(formula, expected);

    [Theory]
    [InlineData("a \u2212 b \u2013 1", 4)]
    [InlineData("a \u00D7 b \u00B7 h \u00F7 3", -1)]
    [InlineData("b\u00B2 + a\u207B\u00B9", 9.5)]
    [InlineData("1.5\u00B710\u207B\u00B3 * a", 0.003)]
    [InlineData("1.5 \u00D7 10^\u22123 * a", 0.003)]
    [InlineData("1e\u22123 * a", 0.002)]
    [InlineData("[a \u2264 2, a \u2265 3, a \u2260 1]", 1, 0, 1)]
    [InlineData("a\u00A0*\u2009\u03C0", 6.283185307179586)]
    public void TextPastedFromAPaperMeansWhatItDidThere(string formula, params object[] expected) => AssertGives(formula, expected);

    [Fact]
    public void ALongChainKeepsItsSigns() =>
        Gen.Select(Gen.Bool, Gen.Int[1, 99])
            .Array[1, 300]
            .Sample(
                terms =>
                    Calculator.Folded("a" + string.Concat(terms.Select(term => $" {(term.Item1 ? '+' : '-')} {term.Item2}")))[0]
                    == 2 + terms.Sum(term => term.Item1 ? term.Item2 : -term.Item2),
                seed: "0N0XIzNsQ0O2",
                iter: 40,
                threads: 1
            );

    [Fact]
    public void AnyTextIsAFormulaOrIsRefusedWithAMessage()
    {
        string[] pieces =
        [
            "a",
            "x",
            "A",
            "i",
            "t",
            "1",
            "0",
            "2.5",
            "1e999",
            "inf",
            "(",
            ")",
            "[",
            "]",
            ",",
            ", ",
            "+",
            "-",
            "*",
            "/",
            "^",
            "<",
            "==",
            " and ",
            "not ",
            "\u00B2",
            "\U0001D465",
            "if(",
            "max(",
            "sum(",
            "norm(",
            "dot(",
            "largest(",
            "shift(",
            "matmul(",
            "mod(",
            "x[",
            "A[",
            "[1, 2]",
            "()",
        ];
        Gen.Int[0, pieces.Length - 1]
            .Array[1, 7]
            .Select(picks => string.Concat(picks.Select(pick => pieces[pick])))
            .Select(text => text + new string(')', Math.Max(0, text.Count('(') - text.Count(')'))))
            .Sample(
                text => Record.Exception(() => Calculator.Folded(text)) is null or ProblemException,
                seed: "0N0XIzNsQ0O2",
                iter: 5_000,
                threads: 1
            );
    }

    [Theory]
    [InlineData("erf(h)", 0.5204998778130465)]
    [InlineData("erf(b)", -0.9999779095030014)]
    [InlineData("erf(h * 1e-10)", 5.641895835477563e-11)]
    [InlineData("erf(a / 10)", 0.2227025892104785)]
    [InlineData("erfc(10 * a)", 5.395865611607901e-176)]
    [InlineData("erfc(b)", 1.999977909503001)]
    [InlineData("normal_cdf(10 * b)", 4.906713927148187e-198)]
    [InlineData("normal_cdf(a)", 0.9772498680518208)]
    [InlineData("normal_quantile(h + 0.475)", 1.959963984540054)]
    [InlineData("normal_quantile(h * 1e-300)", -37.06578788077213)]
    public void TheNormalLawsFunctionsKeepTenDigitsInTheTails(string formula, double expected)
    {
        Assert.Equal(expected, Calculator.Compiled(formula)[0], 1e-10 * Math.Abs(expected));
        Assert.Equal(Calculator.Folded(formula), Calculator.Compiled(formula));
    }

    [Theory]
    [InlineData("asinh(a)")]
    [InlineData("atanh(h)")]
    [InlineData("median(x)")]
    [InlineData("erfi(a)")]
    public void AnUnknownFunctionIsNotTakenForAnotherOfALikeName(string formula) =>
        Assert.DoesNotContain(
            "Did you mean",
            Assert.Throws<ProblemException>(() => Calculator.Folded(formula)).Message,
            StringComparison.Ordinal
        );

    private static void AssertGives(string formula, object[] expected)
    {
        static bool Close(double want, double got) => want.Equals(got) || Math.Abs(got - want) <= 1e-14 * Math.Abs(want);
        var folded = Calculator.Folded(formula);
        Assert.Equal(Array.ConvertAll(expected, Convert.ToDouble), folded, Close);
        Assert.Equal(folded, Calculator.Compiled(formula), Close);
    }
}
