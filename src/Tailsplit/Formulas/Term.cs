namespace Tailsplit.Formulas;

internal enum Fn
{
    // Leaves. A random variable is built from its one source of chance, seen in any of three ways.
    Constant,
    State,
    Time,
    NormalScore,
    RisingExponential,
    FallingExponential,

    // Conditions.
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Not,

    // Element by element.
    Named,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    If,
    Min,
    Max,
    Abs,
    Sqrt,
    Exp,
    Expm1,
    Log,
    Log1p,
    Log10,
    Log2,
    Sin,
    Cos,
    Tan,
    Tanh,
    Atan2,
    Asin,
    Acos,
    Erf,
    Floor,
    ExponentialOfNormal,
    NormalOfExponential,
    NormalOfStudent,
    TruncatedScore,
    Clamp,
    TriangularQuantile,
    LogRiceQuantile,
    BinomialQuantile,
    LogGammaQuantile,
    LogitBetaQuantile,
    AsinhStudentQuantile,
    PoissonQuantile,

    // Across elements.
    Sum,
    Product,
    Lowest,
    Highest,
    Norm,
    Sort,
    CumulativeSum,
    StepQuantile,
    MatMul,
    Gather,
    Lookup,
    Join,
}

[Flags]
internal enum Uses
{
    Nothing = 0,
    State = 1,
    Random = 2,
    Time = 4,
}

/// <summary>
/// A formula with its names resolved, its sizes checked and its constants worked out. Terms are shared, so they form a graph.
/// </summary>
internal sealed class Term
{
    private Term(Fn fn, int size, Term[] arguments, Uses uses = Uses.Nothing)
    {
        (Fn, Size, Arguments) = (fn, size, arguments);
        Uses = arguments.Aggregate(uses, (all, argument) => all | argument.Uses);
        Depth = 1 + arguments.Select(argument => argument.Depth).DefaultIfEmpty().Max();
        IsCondition =
            fn is >= Fn.Less and <= Fn.Not
            || (fn is Fn.Named or Fn.Gather && arguments[0].IsCondition)
            || (fn == Fn.If && arguments[1].IsCondition && arguments[2].IsCondition);
    }

    public static Term Time { get; } = new(Fn.Time, 0, [], Uses.Time);

    public Fn Fn { get; }

    public Term[] Arguments { get; }

    /// <summary>The elements of a vector; 0 for a number.</summary>
    public int Size { get; }

    public int Length => Math.Max(Size, 1);

    public Uses Uses { get; }

    public int Depth { get; }

    public bool IsCondition { get; private init; }

    /// <summary>A constant's elements; a matrix's go row by row.</summary>
    public double[]? Values { get; private init; }

    /// <summary>A constant matrix's columns; 0 for anything else.</summary>
    public int Columns { get; private init; }

    /// <summary>Where a state variable or a source of chance begins, among all of them.</summary>
    public int Offset { get; private init; }

    /// <summary>The elements that a gather picks, counted from 0.</summary>
    public int[] Picks { get; private init; } = [];

    public string? Name { get; private init; }

    /// <summary>The term under any names.</summary>
    public Term Bare => Fn == Fn.Named ? Arguments[0].Bare : this;

    public static implicit operator Term(double value) => new(Fn.Constant, 0, []) { Values = [value] };

    public static Term operator +(Term left, Term right) => Apply(Fn.Add, left, right);

    public static Term operator -(Term left, Term right) => Apply(Fn.Subtract, left, right);

    public static Term operator *(Term left, Term right) => Apply(Fn.Multiply, left, right);

    public static Term operator /(Term left, Term right) => Apply(Fn.Divide, left, right);

    public static Term operator -(Term value) => Apply(Fn.Negate, value);

    public static Term Vector(double[] values, int columns = 0) =>
        new(Fn.Constant, values.Length, []) { Values = values, Columns = columns };

    public static Term Leaf(Fn fn, int offset, int size) =>
        new(fn, size, [], fn == Fn.State ? Uses.State : Uses.Random) { Offset = offset };

    /// <summary>An operation on arguments of one size, or on numbers.</summary>
    public static Term Apply(Fn fn, params Term[] arguments) => Make(fn, arguments.Max(argument => argument.Size), arguments);

    public static Term Make(Fn fn, int size, params Term[] arguments) => new Term(fn, size, arguments).Folded();

    public Term Called(string name) => Values is null ? new(Fn.Named, Size, [this]) { Name = name } : this;

    /// <summary>The same operation on other arguments of the same sizes.</summary>
    public Term With(Term[] arguments) => new Term(Fn, Size, arguments) { Picks = Picks, Name = Name }.Folded();

    public Term Gather(int[] picks) => new Term(Fn.Gather, picks.Length, [this]) { Picks = picks }.Folded();

    /// <summary>One element. That of a comparison is a comparison too, so that its sides can still give a score.</summary>
    public Term Element(int index) =>
        Size == 0 ? this
        : Bare.Fn is >= Fn.Less and <= Fn.NotEqual ? Apply(Bare.Fn, Array.ConvertAll(Bare.Arguments, side => side.Pick(index)))
        : Fn is >= Fn.And and <= Fn.Not ? Apply(Fn, Array.ConvertAll(Arguments, part => part.Element(index)))
        : Pick(index);

    public double ValueAt(int element) => Values![Size == 0 ? 0 : element];

    /// <summary>This term and all that it is made of, each once, arguments first.</summary>
    public List<Term> Parts()
    {
        var (seen, parts) = (new HashSet<Term>(), new List<Term>());
        Visit(this);
        return parts;

        void Visit(Term term)
        {
            if (seen.Add(term))
            {
                Array.ForEach(term.Arguments, Visit);
                parts.Add(term);
            }
        }
    }

    private Term Pick(int index) => Size == 0 ? this : new Term(Fn.Gather, 0, [this]) { Picks = [index] }.Folded();

    private Term Folded()
    {
        if (Uses != Uses.Nothing)
        {
            return this;
        }

        var node = new Lowering(leaf => throw new InvalidOperationException("A constant has no leaves.")).Value(this);
        return new(Fn.Constant, Size, [])
        {
            Values = [.. Enumerable.Range(0, Length).Select(node.ValueAt)],
            IsCondition = IsCondition,
            Columns = Fn < Fn.Sum ? Arguments.Max(argument => argument.Columns) : 0,
        };
    }
}
