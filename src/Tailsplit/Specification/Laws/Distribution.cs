using Tailsplit.Formulas;

namespace Tailsplit.Specification.Laws;

/// <summary>A law, as a formula of its arguments and of one source of chance. It rises with that source.</summary>
internal sealed record Distribution(string Name, Argument[] Arguments, Func<Term[], ChanceTerms, Term> Quantile)
{
    /// <summary>Beyond this nu / sigma Rice's law is normal to many digits, and its series are long.</summary>
    public const double LargestRiceOffset = 1_000;

    /// <summary>
    /// Every law by its own arguments; one with two ways to give them is listed twice. <see cref="MomentForms"/> has more.
    /// </summary>
    public static IReadOnlyList<Distribution> All { get; } =
    [
        new("normal", [Real("mean"), AtLeastZero("sd")], (a, u) => a[0] + (a[1] * u.Normal)) { ScoreOf = (a, x) => (x - a[0]) / a[1] },
        new("lognormal", [Real("mu"), AtLeastZero("sigma")], (a, u) => Of(Fn.Exp, a[0] + (a[1] * u.Normal)))
        {
            ScoreOf = (a, x) => (LogOfBound(x) - a[0]) / a[1],
        },
        new("lognormal", [Positive("mean"), AtLeastZero("sd")], (a, u) => Lognormal(a[0], LogVariance(a), u))
        {
            ScoreOf = (a, x) => (LogOfBound(x) - Of(Fn.Log, a[0]) + (LogVariance(a) / 2)) / Of(Fn.Sqrt, LogVariance(a)),
        },
        new("uniform", [Real("min"), Real("max")], (a, u) => a[0] + ((a[1] - a[0]) * Of(Fn.Exp, -u.Falling)))
        {
            Rule = new(1, a => Of(Fn.LessOrEqual, a), "max must not be below min."),
        },
        new("triangular", [Real("min"), Real("mode"), Real("max")], (a, u) =>
            a[0] + ((a[2] - a[0]) * Of(Fn.TriangularQuantile, (a[1] - a[0]) / (a[2] - a[0]), u.Falling, u.Rising))
        )
        {
            Rule = new(
                1,
                a => Of(Fn.And, Of(Fn.Less, a[0], a[2]), Of(Fn.And, Of(Fn.LessOrEqual, a[0], a[1]), Of(Fn.LessOrEqual, a[1], a[2]))),
                "max must be above min, and mode must lie from min to max."
            ),
        },
        new("exponential", [Positive("rate")], (a, u) => u.Rising / a[0]),
        new("gamma", [Positive("shape"), Positive("rate")], (a, u) => Gamma(a[0], u) / a[1]),
        new("gamma", [Positive("shape"), Positive("scale")], (a, u) => Gamma(a[0], u) * a[1]),
        new("weibull", [Positive("shape"), Positive("scale")], (a, u) => a[1] * Of(Fn.Power, u.Rising, 1 / a[0])),
        new("gumbel", [Real("location"), Positive("scale")], (a, u) => a[0] - (a[1] * Of(Fn.Log, u.Falling))),
        new("gev", [Real("location"), Positive("scale"), Real("shape")], (a, u) => a[0] + (a[1] * Bent(a[2], -Of(Fn.Log, u.Falling)))),
        new("rayleigh", [Positive("scale")], (a, u) => a[0] * Of(Fn.Sqrt, 2 * u.Rising)),
        new("rician", [AtLeastZero("nu"), Positive("sigma")], (a, u) => a[1] * Of(Fn.Exp, Of(Fn.LogRiceQuantile, a[0] / a[1], u.Normal)))
        {
            Rule = new(0, a => Of(Fn.LessOrEqual, a[0], LargestRiceOffset * a[1]), "nu must be at most 1,000 times sigma."),
        },
        new("nakagami", [Positive("m"), Positive("omega")], (a, u) =>
            Of(Fn.Sqrt, a[1] / a[0]) * Of(Fn.Exp, Of(Fn.LogGammaQuantile, a[0], u.Normal) / 2)
        ),
        new("pareto", [Positive("shape"), Positive("scale")], (a, u) => a[1] * Of(Fn.Exp, u.Rising / a[0])),
        new("generalized-pareto", [Real("shape"), Positive("scale")], (a, u) => a[1] * Bent(a[0], u.Rising)),
        new("beta", [Positive("alpha"), Positive("beta")], Beta),
        new("beta", [Positive("alpha"), Positive("beta"), Real("min"), Real("max")], (a, u) => a[2] + ((a[3] - a[2]) * Beta(a, u)))
        {
            Rule = new(3, a => Of(Fn.Less, a[2], a[3]), "max must be above min."),
        },
        new("student-t", [Positive("df")], (a, u) => Sinh(Of(Fn.AsinhStudentQuantile, a[0], u.Normal))),
        new("poisson", [Count("rate")], (a, u) => Of(Fn.PoissonQuantile, a[0], u.Falling, u.Rising)) { IsDiscrete = true },
        new("bernoulli", [Chance("p")], (a, u) => 1 * Of(Fn.Greater, u.Rising, -Of(Fn.Log, a[0]))) { IsDiscrete = true },
        new("binomial", [Count("n"), Chance("p")], (a, u) => Of(Fn.BinomialQuantile, a[0], a[1], u.Normal))
        {
            IsDiscrete = true,
            Rule = new(0, a => Of(Fn.Equal, Of(Fn.Floor, a[0]), a[0]), "n must be a whole number."),
        },
        Tabulated("categorical", "weights", "values"),
        Tabulated("empirical", "file", "column"),
    ];

    public bool IsDiscrete { get; init; }

    /// <summary>Whether its terms are a table for all elements: the values, and the normal score at which each ends.</summary>
    public bool IsTabulated { get; init; }

    /// <summary>What its arguments must meet together.</summary>
    public ArgumentRule? Rule { get; init; }

    /// <summary>The normal score of a value, where that has a closed form.</summary>
    public Func<Term[], Term, Term>? ScoreOf { get; init; }

    /// <summary>The last form of this name, which has the most arguments.</summary>
    public static Distribution Named(string name) => All.Last(law => law.Name == name);

    public static Argument Real(string name) => new(name, double.MinValue, double.MaxValue, "finite");

    public static Argument Positive(string name) => new(name, double.Epsilon, double.MaxValue, "above 0");

    public static Argument Count(string name) => new(name, 0, 1e12, "from 0 to 1e12");

    private static Argument AtLeastZero(string name) => new(name, 0, double.MaxValue, "0 or more");

    private static Argument Chance(string name) => new(name, 0, 1, "from 0 to 1");

    private static Distribution Tabulated(string name, string first, string second) =>
        new(name, [Real(first), Real(second)], (a, u) => Term.Make(Fn.StepQuantile, u.Normal.Size, a[0], a[1], u.Normal))
        {
            IsDiscrete = true,
            IsTabulated = true,
        };

    private static Term Of(Fn fn, params Term[] arguments) => Term.Apply(fn, arguments);

    private static Term Sinh(Term x) => (Of(Fn.Expm1, x) - Of(Fn.Expm1, -x)) / 2;

    private static Term Gamma(Term shape, ChanceTerms u) => Of(Fn.Exp, Of(Fn.LogGammaQuantile, shape, u.Normal));

    private static Term Beta(Term[] a, ChanceTerms u) => 1 / (1 + Of(Fn.Exp, -Of(Fn.LogitBetaQuantile, a[0], a[1], u.Normal)));

    /// <summary>(exp(shape x) - 1) / shape, which is x where the shape is 0.</summary>
    private static Term Bent(Term shape, Term x) => Of(Fn.If, Of(Fn.Equal, shape, 0), x, Of(Fn.Expm1, shape * x) / shape);

    private static Term LogVariance(Term[] moments) => Of(Fn.Log1p, Square(moments[1] / moments[0]));

    private static Term Square(Term x) => x * x;

    private static Term Lognormal(Term mean, Term variance, ChanceTerms u) =>
        mean * Of(Fn.Exp, (Of(Fn.Sqrt, variance) * u.Normal) - (variance / 2));

    private static Term LogOfBound(Term bound) => Of(Fn.Log, Of(Fn.Max, bound, 0));
}

/// <summary>A law's argument and the values that it may take, ends included.</summary>
internal sealed record Argument(string Name, double Lowest, double Highest, string Rule);

/// <summary>A condition on several arguments, and the one of them that an error points at.</summary>
internal sealed record ArgumentRule(int Blamed, Func<Term[], Term> Holds, string Message);

/// <summary>A source of chance as terms; see <see cref="Chance"/>.</summary>
internal sealed record ChanceTerms(Term Normal, Term Rising, Term Falling)
{
    public static ChanceTerms OfSource(int offset, int size) =>
        new(
            Term.Leaf(Fn.NormalScore, offset, size),
            Term.Leaf(Fn.RisingExponential, offset, size),
            Term.Leaf(Fn.FallingExponential, offset, size)
        );

    public static ChanceTerms OfScore(Term score) =>
        new(score, Term.Apply(Fn.ExponentialOfNormal, score), Term.Apply(Fn.ExponentialOfNormal, -score));
}
