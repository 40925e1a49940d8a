using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Lanes = Tailsplit.Numerics.Elementary<Tailsplit.Numerics.Vectors.LaneOperation>;

namespace Tailsplit.Formulas;

/// <summary>A condition as two masks. Where a NaN leaves it undecided, neither is set.</summary>
internal readonly record struct Truth(LaneOperation Holds, LaneOperation Fails)
{
    /// <summary>1, 0 or NaN.</summary>
    public LaneOperation AsNumber => LaneOperation.Select(Holds, 1, LaneOperation.Select(Fails, 0, double.NaN));

    public Truth Negated => new(Fails, Holds);

    public (LaneOperation Holds, LaneOperation Fails) Masks => (Holds, Fails);

    public static Truth Of((LaneOperation Holds, LaneOperation Fails) masks) => new(masks.Holds, masks.Fails);
}

/// <summary>Turns terms into lane operations.</summary>
/// <param name="leaf">Says where the states, the time and the sources of chance are.</param>
/// <param name="fuse">
/// Allows fused multiply-adds and reciprocals. They round differently, which a threshold on whole numbers would notice.
/// </param>
internal sealed class Lowering(Func<Term, LaneOperation> leaf, bool fuse = false)
{
    private readonly Dictionary<Term, LaneOperation> values = [];
    private readonly Dictionary<Term, Truth> truths = [];

    /// <summary>Gives a term a value of the caller's own, in place of its definition.</summary>
    public void Define(Term term, LaneOperation value) => values[term] = value;

    public LaneOperation Value(Term term) => values.TryGetValue(term, out var known) ? known : values[term] = Lower(term);

    public Truth Test(Term term) => truths.TryGetValue(term, out var known) ? known : truths[term] = Decide(term);

    /// <summary>Adding 0 turns -0 into 0, whose sign the proof of monotonicity relies on.</summary>
    private static LaneOperation Divide(LaneOperation top, LaneOperation bottom) => top / (bottom + 0);

    private static LaneOperation Power(LaneOperation bottom, LaneOperation top)
    {
        if (top.Values is not [var exponent] || Math.Abs(exponent) > 128 || !(double.IsInteger(exponent) || exponent == 0.5))
        {
            return Lanes.Pow(bottom, top);
        }

        LaneOperation result = 1;
        var square = bottom;
        for (var bits = (int)Math.Abs(exponent); bits > 0; bits /= 2, square *= square)
        {
            result = bits % 2 == 1 ? result * square : result;
        }

        return exponent == 0.5 ? LaneOperation.Sqrt(bottom)
            : exponent < 0 ? Divide(1, result)
            : result;
    }

    /// <summary>Scales by the largest element, so that no power overflows.</summary>
    private static LaneOperation Norm(LaneOperation vector, int length, double order)
    {
        var sizes = Lanes.Abs(vector);
        var largest = LaneOperation.Reduce(Op.Max, sizes, length);
        if (order == 1 || double.IsPositiveInfinity(order))
        {
            return order == 1 ? LaneOperation.Reduce(Op.Add, sizes, length) : largest;
        }

        var powers = double.IsInteger(order) ? Power(sizes / largest, order) : Lanes.Exp(Lanes.Log(sizes / largest) * order);
        var scaled = largest * Power(LaneOperation.Reduce(Op.Add, powers, length), 1 / order);
        return LaneOperation.Select(LaneOperation.Less(0, largest) & LaneOperation.Less(largest, double.PositiveInfinity), scaled, largest);
    }

    /// <summary>The triangular law on [0, 1], from the probabilities below and above, in forms that lose no digits near 0.</summary>
    private static LaneOperation Triangular(LaneOperation mode, LaneOperation below, LaneOperation above) =>
        LaneOperation.Select(
            LaneOperation.Less(below, mode),
            LaneOperation.Sqrt(below * mode),
            (below + (mode * above)) / (1 + LaneOperation.Sqrt(above * (1 - mode)))
        );

    /// <summary>A quantile of the last argument's normal score; tabulated where the law's own arguments are constant.</summary>
    private static LaneOperation Quantile(
        int length,
        Func<double, double, double, double> exact,
        LaneOperation first,
        LaneOperation second,
        LaneOperation score
    )
    {
        var tables = new Dictionary<(double, double), QuantileTable>();
        return LaneOperation.Call(length, RowFunctions.EachLane(ForElement, length), first, second, score);

        Func<double, double, double, double> ForElement(int element)
        {
            if (first.Values is null || second.Values is null || score.Values is not null)
            {
                return exact;
            }

            var (a, b) = (first.ValueAt(element), second.ValueAt(element));
            var table = tables.TryGetValue((a, b), out var known) ? known : tables[(a, b)] = new QuantileTable(z => exact(a, b, z));
            return (_, _, z) => table.At(z);
        }
    }

    private Truth Decide(Term term)
    {
        var arguments = term.Arguments;
        switch (term.Fn)
        {
            case Fn.Less or Fn.Greater or Fn.LessOrEqual or Fn.GreaterOrEqual:
                var (left, right) = (Value(arguments[0]), Value(arguments[1]));
                var (low, high) = term.Fn is Fn.Less or Fn.GreaterOrEqual ? (left, right) : (right, left);
                var below = new Truth(LaneOperation.Less(low, high), LaneOperation.LessOrEqual(high, low));
                return term.Fn is Fn.Less or Fn.Greater ? below : below.Negated;
            case Fn.Equal or Fn.NotEqual:
                var equal = Equality(Value(arguments[0]), Value(arguments[1]));
                return term.Fn == Fn.Equal ? equal : equal.Negated;
            case Fn.And or Fn.Or:
                var (first, second) = (Test(arguments[0]), Test(arguments[1]));
                return term.Fn == Fn.And
                    ? new(first.Holds & second.Holds, first.Fails | second.Fails)
                    : new(first.Holds | second.Holds, first.Fails & second.Fails);
            case Fn.Not:
                return Test(arguments[0]).Negated;
            case Fn.Named when term.IsCondition:
                return Test(arguments[0]);
            default:
                return Equality(Value(term), 0).Negated;
        }

        static Truth Equality(LaneOperation left, LaneOperation right) =>
            new(LaneOperation.Equal(left, right), LaneOperation.Less(left, right) | LaneOperation.Less(right, left));
    }

    private LaneOperation Lower(Term term)
    {
        var arguments = term.Arguments;
        if (arguments.Length == 0)
        {
            return term.Values is { } constant ? LaneOperation.Constant(constant) : leaf(term);
        }

        if (term.Fn is >= Fn.Less and <= Fn.Not)
        {
            return Test(term).AsNumber;
        }

        if (term.Fn == Fn.If)
        {
            var test = Test(arguments[0]);
            return LaneOperation.Select(test.Holds, Value(arguments[1]), LaneOperation.Select(test.Fails, Value(arguments[2]), double.NaN));
        }

        return (fuse ? Fused(term) : null) ?? Operate(term, Array.ConvertAll(arguments, Value));
    }

    private LaneOperation? Fused(Term term)
    {
        if (term.Fn is not (Fn.Add or Fn.Subtract))
        {
            return Factors(term) is var (first, second) ? first * second : null;
        }

        var (left, right, minus) = (term.Arguments[0], term.Arguments[1], term.Fn == Fn.Subtract);
        return Factors(right) is var (a, b)
                ? LaneOperation.Fma(minus && b.Values is null ? -a : a, minus && b.Values is not null ? -b : b, Value(left))
            : Factors(left) is var (c, d) ? LaneOperation.Fma(c, d, minus ? -Value(right) : Value(right))
            : null;
    }

    private (LaneOperation, LaneOperation)? Factors(Term term) =>
        term switch
        {
            { Fn: Fn.Multiply, Arguments: [var left, var right] } => (Value(left), Value(right)),
            { Fn: Fn.Divide, Arguments: [var top, { Values: not null } bottom] } => (Value(top), 1 / Value(bottom)),
            _ => null,
        };

    private static LaneOperation Operate(Term term, LaneOperation[] inputs)
    {
        var (x, y, length) = (inputs[0], inputs[^1], term.Arguments[0].Length);
        return term.Fn switch
        {
            Fn.Named => x,
            Fn.Add => x + y,
            Fn.Subtract => x - y,
            Fn.Multiply => x * y,
            Fn.Divide => Divide(x, y),
            Fn.Power => Power(x, y),
            Fn.Negate => -x,
            Fn.Min => LaneOperation.Min(x, y),
            Fn.Max => LaneOperation.Max(x, y),
            Fn.Abs => Lanes.Abs(x),
            Fn.Sqrt => LaneOperation.Sqrt(x),
            Fn.Exp => Lanes.Exp(x),
            Fn.Expm1 => Lanes.Expm1(x),
            Fn.Log => Lanes.Log(x),
            Fn.Log1p => Lanes.Log1p(x),
            Fn.Log10 => Lanes.Log10(x),
            Fn.Log2 => Lanes.Log2(x),
            Fn.Sin => Circular<LaneOperation>.Of(x).Sine,
            Fn.Cos => Circular<LaneOperation>.Of(x).Cosine,
            Fn.Tan => Circular<LaneOperation>.Of(x).Sine / Circular<LaneOperation>.Of(x).Cosine,
            Fn.Tanh => Lanes.Tanh(x),
            Fn.Atan2 => Circular<LaneOperation>.Atan2(x, y),
            Fn.Asin => Circular<LaneOperation>.Atan2(x, LaneOperation.Sqrt((1 - x) * (1 + x))),
            Fn.Acos => Circular<LaneOperation>.Atan2(LaneOperation.Sqrt((1 - x) * (1 + x)), x),
            Fn.Erf => Gaussian<LaneOperation>.Erf(x),
            Fn.Floor => LaneOperation.Floor(x),
            Fn.NormalOfExponential => Gaussian<LaneOperation>.WithTail(-x),
            Fn.NormalOfStudent => Quantile(term.Length, (freedom, _, t) => SolvedQuantiles.NormalOfStudent(freedom, t), x, 0, y),
            Fn.TruncatedScore => Chance.FromNormal(y).Between(x, inputs[1]),
            Fn.Clamp => LaneOperation.Min(LaneOperation.Max(y, x), inputs[1]),
            Fn.TriangularQuantile => Triangular(x, Lanes.Exp(-inputs[1]), Lanes.Exp(-y)),
            Fn.LogRiceQuantile => Quantile(term.Length, (offset, _, z) => SolvedQuantiles.LogRice(offset, z), x, 0, y),
            Fn.BinomialQuantile => LaneOperation.Call(
                term.Length,
                RowFunctions.EachLane(_ => CountQuantiles.Binomial, term.Length),
                inputs
            ),
            Fn.ExponentialOfNormal => Chance.FromNormal(x).Rising,
            Fn.LogGammaQuantile => Quantile(term.Length, (shape, _, z) => SolvedQuantiles.LogGamma(shape, z), x, 0, y),
            Fn.LogitBetaQuantile => Quantile(term.Length, SolvedQuantiles.LogitBeta, x, inputs[1], y),
            Fn.AsinhStudentQuantile => Quantile(term.Length, (freedom, _, z) => SolvedQuantiles.AsinhStudent(freedom, z), x, 0, y),
            Fn.PoissonQuantile => LaneOperation.Call(
                term.Length,
                RowFunctions.EachLane(_ => CountQuantiles.Poisson, term.Length),
                x,
                -inputs[1],
                -y
            ),
            Fn.Sum => LaneOperation.Reduce(Op.Add, x, length),
            Fn.Product => LaneOperation.Reduce(Op.Multiply, x, length),
            Fn.Lowest => LaneOperation.Reduce(Op.Min, x, length),
            Fn.Highest => LaneOperation.Reduce(Op.Max, x, length),
            Fn.Norm => Norm(x, length, y.Values![0]),
            Fn.Sort => LaneOperation.Call(length, RowFunctions.Sort(length), x),
            Fn.CumulativeSum => LaneOperation.Call(length, RowFunctions.CumulativeSum, x),
            Fn.StepQuantile => LaneOperation.Call(term.Length, RowFunctions.Steps(term.Arguments[0].Values!, term.Arguments[1].Values!), y),
            Fn.MatMul => LaneOperation.Multiply(term.Arguments[0].Values!, term.Arguments[1].Length, y),
            Fn.Gather => term.Picks is [var only] ? x.Slice(only) : x.Gather(term.Picks),
            Fn.Lookup => LaneOperation.Call(term.Length, RowFunctions.Lookup(length), x, y),
            Fn.Join => LaneOperation.Join([.. term.Arguments.Select(argument => argument.Length)], inputs),
            _ => throw new ArgumentOutOfRangeException(nameof(term)),
        };
    }
}
