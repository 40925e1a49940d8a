namespace Tailsplit.Formulas;

/// <summary>The built-in functions, with the checks on their arguments.</summary>
internal sealed class FunctionCall(Scope scope, Formula formula, CallSyntax call, Term[] arguments)
{
    private static readonly Dictionary<string, Fn> OfOneNumber = new[]
    {
        Fn.Abs,
        Fn.Sqrt,
        Fn.Exp,
        Fn.Expm1,
        Fn.Log,
        Fn.Log1p,
        Fn.Log10,
        Fn.Log2,
        Fn.Asin,
        Fn.Acos,
        Fn.Erf,
        Fn.Sin,
        Fn.Cos,
        Fn.Tan,
        Fn.Tanh,
        Fn.Floor,
    }.ToDictionary(fn => fn.ToString().ToLowerInvariant());

    private static readonly string[] Others =
    [
        "if",
        "atan",
        "atan2",
        "sinh",
        "cosh",
        "ceil",
        "sign",
        "mod",
        "min",
        "max",
        "sum",
        "mean",
        "product",
        "dot",
        "norm",
        "largest",
        "smallest",
        "matmul",
        "shift",
        "erfc",
        "normal_cdf",
        "normal_quantile",
        "cumsum",
        "sort",
    ];

    private readonly string name = call.Function.Name.ToLowerInvariant();
    private readonly Place place = formula.At(call);

    public Term Bind() =>
        name switch
        {
            _ when OfOneNumber.TryGetValue(name, out var fn) => Of(fn, Exactly("x")),
            "if" => Of(Fn.If, Exactly("condition", "a", "b")),
            "atan2" => Of(Fn.Atan2, Exactly("y", "x")),
            "atan" => Of(Fn.Atan2, Exactly("x")[0], 1),
            "sinh" => (Of(Fn.Expm1, Exactly("x")) - Of(Fn.Expm1, -arguments[0])) / 2,
            "cosh" => (Of(Fn.Exp, Exactly("x")) + Of(Fn.Exp, -arguments[0])) / 2,
            "erfc" => 2 * NormalTail(Exactly("x")[0] * Math.Sqrt(2)),
            "normal_cdf" => NormalTail(-Exactly("x")[0]),
            "normal_quantile" => 0 - Of(Fn.NormalOfExponential, -Of(Fn.Log, Exactly("p"))),
            "cumsum" or "sort" => Term.Make(name == "sort" ? Fn.Sort : Fn.CumulativeSum, NoMatrix(Exactly("x")[0]).Size, arguments),
            "ceil" => 0 - Of(Fn.Floor, -Exactly("x")[0]),
            "sign" => Of(Fn.Greater, Exactly("x")[0], 0) - Of(Fn.Less, arguments[0], 0),
            "mod" => Exactly("a", "b")[0] - (arguments[1] * Of(Fn.Floor, Of(Fn.Divide, arguments))),
            "min" or "max" when arguments.Length > 1 => Pairwise(name == "min" ? Fn.Min : Fn.Max, arguments),
            "min" => Across(Fn.Lowest, Exactly("x")[0]),
            "max" => Across(Fn.Highest, Exactly("x")[0]),
            "sum" => Across(Fn.Sum, Exactly("x")[0]),
            "mean" => Across(Fn.Sum, Exactly("x")[0]) / arguments[0].Length,
            "product" => Across(Fn.Product, Exactly("x")[0]),
            "dot" => Dot(Exactly("a", "b")),
            "norm" => Norm(),
            "largest" or "smallest" => Ranked(Exactly("x", "k")[0]),
            "matmul" => MatMul(Exactly("A", "x")),
            "shift" => Shift(Exactly("x", "k")[0]),
            _ => throw formula.At(call.Function).Error($"unknown function '{call.Function.Name}'.{Hint()}"),
        };

    /// <summary>A function whose name is close to that of another gets its own formula, since the other would change the meaning.</summary>
    private string Hint() =>
        name switch
        {
            _ when scope.Has(call.Function.Name) => $" Write an element as {call.Function.Name}[1], and a product with '*'.",
            "ln" => " The natural logarithm is 'log'.",
            "pow" or "power" => " Write a^b.",
            "prod" => " Write product(x).",
            "asinh" => " Write log(x + sqrt(x^2 + 1)).",
            "acosh" => " Write log(x + sqrt(x^2 - 1)).",
            "atanh" => " Write (log1p(x) - log1p(-x)) / 2.",
            "erfinv" => " Write normal_quantile((1 + x) / 2) / sqrt(2).",
            "erfcx" => " Write exp(x^2) * erfc(x).",
            "normal_pdf" => " Write exp(-x^2 / 2) / sqrt(2 * pi).",
            "pnorm" or "normcdf" => " The standard normal distribution function is 'normal_cdf'.",
            "qnorm" or "norminv" => " The standard normal quantile is 'normal_quantile'.",
            "median" => " Pick the middle element of sort(x).",
            "cot" => " Write 1 / tan(x).",
            "coth" => " Write 1 / tanh(x).",
            "sinc" => " Write sin(x) / x.",
            "exp2" or "exp10" => $" Write {name[3..]}^x.",
            "cbrt" => " Write sign(x) * abs(x)^(1 / 3).",
            "logit" => " Write log(x / (1 - x)).",
            "expit" => " Write 1 / (1 + exp(-x)).",
            "erfi" or "sech" or "csch" or "csc" or "cummax" or "cummin" or "sqr" or "logb" or "logn" or "mode" or "expn" => "",
            "any" => " Compare the extreme, as in max(x) >= 3.",
            "all" => " Compare the extreme, as in min(x) >= 3.",
            "normal" or "randn" or "rand" or "uniform" or "rnorm" or "runif" => " A random variable is declared in [random].",
            _ => Place.Suggest(name, OfOneNumber.Keys.Concat(Others)),
        };

    private Term Of(Fn fn, params Term[] terms) => Binder.Combine(fn, place, terms);

    private Term NormalTail(Term score) => Of(Fn.Exp, -Of(Fn.ExponentialOfNormal, score));

    private Term[] Exactly(params string[] names) =>
        arguments.Length == names.Length
            ? arguments
            : throw place.Error(
                $"write {name}({string.Join(", ", names)}); this call has {arguments.Length} argument{(arguments.Length == 1 ? "" : "s")}."
                    + (Typography.TightComma(formula.TextOf(call)) >= 0 ? " Is there a decimal comma? Write 0.5 with a point." : "")
            );

    private Term Pairwise(Fn fn, Term[] terms) =>
        terms.Length == 1 ? terms[0] : Of(fn, Pairwise(fn, terms[..(terms.Length / 2)]), Pairwise(fn, terms[(terms.Length / 2)..]));

    private Term NoMatrix(Term term) =>
        term.Columns == 0 ? term : throw place.Error($"{name} takes a vector, not {Binder.Describe(term)}.");

    private Term Across(Fn fn, Term vector) => Term.Make(fn, 0, NoMatrix(vector));

    private Term Dot(Term[] pair) =>
        pair[0].Length == pair[1].Length
            ? Across(Fn.Sum, Of(Fn.Multiply, pair))
            : throw place.Error($"sizes do not match: {Binder.Describe(pair[0])} and {Binder.Describe(pair[1])}.");

    private Term Norm()
    {
        var order =
            arguments.Length == 1 ? 2
            : Exactly("x", "p")[1] is { Size: 0, Values: [> 0 and var p] } ? p
            : throw SecondArgument("a constant above 0");
        return Term.Make(Fn.Norm, 0, NoMatrix(arguments[0]), order);
    }

    private Term Ranked(Term vector)
    {
        var length = NoMatrix(vector).Length;
        var count = WholeSecond() is >= 1 and var k && k <= length ? (int)k : throw SecondArgument($"from 1 to {length}");
        return Term.Make(Fn.Sort, length, vector)
            .Gather([.. Enumerable.Range(0, count).Select(rank => name == "largest" ? length - 1 - rank : rank)]);
    }

    private Term Shift(Term vector)
    {
        var (length, by) = (NoMatrix(vector).Length, WholeSecond());
        return vector.Gather([.. Enumerable.Range(0, length).Select(element => (int)(((element + by) % length) + length) % length)]);
    }

    private Term MatMul(Term[] pair) =>
        pair[0].Columns == 0
            ? throw formula.At(call.Arguments[0]).Error($"matmul needs a constant matrix first, not {Binder.Describe(pair[0])}.")
        : NoMatrix(pair[1]).Length != pair[0].Columns
            ? throw place.Error($"sizes do not match: {Binder.Describe(pair[0])} and {Binder.Describe(pair[1])}.")
        : Term.Make(Fn.MatMul, pair[0].Size / pair[0].Columns, pair);

    private double WholeSecond() =>
        arguments[1] is { Size: 0, Values: [var value] } && double.IsInteger(value)
            ? value
            : throw SecondArgument("a constant whole number");

    private ProblemException SecondArgument(string rule) =>
        formula.At(call.Arguments[1]).Error($"the second argument of {name} must be {rule}.");
}
