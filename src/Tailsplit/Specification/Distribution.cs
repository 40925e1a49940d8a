using Tailsplit.Formulas;

namespace Tailsplit.Specification;

/// <summary>A law, as a formula of its arguments and of one source of chance. It rises with that source.</summary>
internal sealed record Distribution(string Name, Argument[] Arguments, Func<Term[], ChanceTerms, Term> Quantile)
{
    /// <summary>Every law; one with two ways to give its arguments is listed twice.</summary>
    public static IReadOnlyList<Distribution> All { get; } =
    [
        new("normal", [Real("mean"), AtLeastZero("sd")], (a, u) => a[0] + (a[1] * u.Normal)),
        new("lognormal", [Real("mu"), AtLeastZero("sigma")], (a, u) => Of(Fn.Exp, a[0] + (a[1] * u.Normal))),
        new("lognormal", [Positive("mean"), AtLeastZero("sd")], (a, u) => LognormalByMoments(a[0], Of(Fn.Log1p, Square(a[1] / a[0])), u)),
        new("uniform", [Real("min"), Real("max")], (a, u) => a[0] + ((a[1] - a[0]) * Of(Fn.Exp, -u.Falling))),
        new("exponential", [Positive("rate")], (a, u) => u.Rising / a[0]),
        new("gamma", [Positive("shape"), Positive("rate")], (a, u) => Of(Fn.Exp, Of(Fn.LogGammaQuantile, a[0], u.Normal)) / a[1]),
        new("gamma", [Positive("shape"), Positive("scale")], (a, u) => Of(Fn.Exp, Of(Fn.LogGammaQuantile, a[0], u.Normal)) * a[1]),
        new("weibull", [Positive("shape"), Positive("scale")], (a, u) => a[1] * Of(Fn.Power, u.Rising, 1 / a[0])),
        new("gumbel", [Real("location"), Positive("scale")], (a, u) => a[0] - (a[1] * Of(Fn.Log, u.Falling))),
        new("rayleigh", [Positive("scale")], (a, u) => a[0] * Of(Fn.Sqrt, 2 * u.Rising)),
        new("generalized-pareto", [Real("shape"), Positive("scale")], (a, u) =>
            a[1] * Of(Fn.If, Of(Fn.Equal, a[0], 0), u.Rising, Of(Fn.Expm1, a[0] * u.Rising) / a[0])
        ),
        new("beta", [Positive("alpha"), Positive("beta")], (a, u) => 1 / (1 + Of(Fn.Exp, -Of(Fn.LogitBetaQuantile, a[0], a[1], u.Normal)))),
        new("student-t", [Positive("df")], (a, u) => Sinh(Of(Fn.AsinhStudentQuantile, a[0], u.Normal))),
        new("poisson", [new("rate", 0, 1e12, "from 0 to 1e12")], (a, u) => Of(Fn.PoissonQuantile, a[0], u.Falling, u.Rising)),
        new("bernoulli", [new("p", 0, 1, "from 0 to 1")], (a, u) => 1 * Of(Fn.Greater, u.Rising, -Of(Fn.Log, a[0]))),
    ];

    private static Argument Real(string name) => new(name, double.MinValue, double.MaxValue, "finite");

    private static Argument AtLeastZero(string name) => new(name, 0, double.MaxValue, "0 or more");

    private static Argument Positive(string name) => new(name, double.Epsilon, double.MaxValue, "above 0");

    private static Term Of(Fn fn, params Term[] arguments) => Term.Apply(fn, arguments);

    private static Term Square(Term x) => x * x;

    private static Term Sinh(Term x) => (Of(Fn.Expm1, x) - Of(Fn.Expm1, -x)) / 2;

    private static Term LognormalByMoments(Term mean, Term variance, ChanceTerms u) =>
        mean * Of(Fn.Exp, (Of(Fn.Sqrt, variance) * u.Normal) - (variance / 2));
}

/// <summary>A law's argument and the values that it may take, ends included.</summary>
internal sealed record Argument(string Name, double Lowest, double Highest, string Rule);

/// <summary>A source of chance as terms; see <see cref="Chance"/>.</summary>
internal sealed record ChanceTerms(Term Normal, Term Rising, Term Falling);
