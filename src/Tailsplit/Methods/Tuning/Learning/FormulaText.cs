using System.Globalization;
using Tailsplit.Formulas;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Tuning.Learning;

/// <summary>Writes terms and numbers as text that the formula parser reads back.</summary>
internal static class FormulaText
{
    /// <summary>A fitted factor is no more exact than this, and the user has to read it.</summary>
    public const int FactorDigits = 3;

    /// <summary>For a level or a horizon: drops the noise of arithmetic, and keeps what the user wrote.</summary>
    public const int PlaceDigits = 6;

    /// <summary>With one more, any double is itself.</summary>
    private const int MostDigits = 16;

    private static readonly Dictionary<Fn, string> Operators = new()
    {
        [Fn.Less] = "<",
        [Fn.LessOrEqual] = "<=",
        [Fn.Greater] = ">",
        [Fn.GreaterOrEqual] = ">=",
        [Fn.Equal] = "==",
        [Fn.NotEqual] = "!=",
        [Fn.And] = "and",
        [Fn.Or] = "or",
        [Fn.Add] = "+",
        [Fn.Subtract] = "-",
        [Fn.Multiply] = "*",
        [Fn.Divide] = "/",
        [Fn.Power] = "^",
    };

    /// <summary>The score that the problem has unless a pilot changes it. The user's own text is kept where there is one.</summary>
    public static string OfScore(ProblemSpec problem) =>
        problem.Event.Importance?.Text is { } given ? $"({given})"
        : problem.Event.Measure is { } measure && IsFormula(problem, measure.Formula)
            ? (problem.Columns.Contains(measure.Formula) || problem.Scope.Has(measure.Formula) ? measure.Formula : $"({measure.Formula})")
        : Of(problem.ScoreOf(null));

    /// <summary>A term of the state and the time, as one operand.</summary>
    public static string Of(Term term) =>
        term switch
        {
            { Values: { } values, Columns: > 0 } => List(values.Chunk(term.Columns).Select(List)),
            { Values: { } values } => term.Size > 0 ? List(values)
            : values[0] < 0 ? $"({Number(values[0])})"
            : Number(values[0]),
            { Name: { } name } => name,
            { Fn: Fn.Time } => "t",
            { Arguments: [var left, var right] } when Operators.TryGetValue(term.Fn, out var sign) => $"({Of(left)} {sign} {Of(right)})",
            { Fn: Fn.Negate or Fn.Not, Arguments: [var only] } => $"({(term.Fn == Fn.Not ? "not " : "-")}{Of(only)})",
            { Fn: Fn.Gather, Arguments: [var vector] } =>
                $"{Of(vector)}[{(term.Size == 0 ? Number(term.Picks[0] + 1) : List(term.Picks.Select(pick => pick + 1.0)))}]",
            { Fn: Fn.Lookup, Arguments: [var vector, var index] } => $"{Of(vector)}[{Of(index)}]",
            { Fn: Fn.Sort, Arguments: [var vector] } => $"smallest({Of(vector)}, {term.Size})",
            { Fn: Fn.Join } => List(term.Arguments.Select(Of)),
            _ => $"{NameOf(term.Fn)}({string.Join(", ", term.Arguments.Select(Of))})",
        };

    public static string Number(double value) =>
        double.IsInfinity(value)
            ? (value > 0 ? "inf" : "-inf")
            : (value + 0.0).ToString("R", CultureInfo.InvariantCulture).ToLowerInvariant();

    public static string List(IEnumerable<double> values) => List(values.Select(Number));

    public static string List(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";

    public static string Less(string operand, double centre) =>
        centre == 0 ? operand : $"({operand} {(centre > 0 ? '-' : '+')} {Number(Math.Abs(centre))})";

    public static double Round(double value, int digits) =>
        double.Parse(value.ToString($"E{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>The shortest decimal within a tolerance of the value.</summary>
    public static double Near(double value, double tolerance) =>
        Math.Abs(value) <= tolerance
            ? 0
            : Enumerable
                .Range(1, MostDigits)
                .Select(digits => Round(value, digits))
                .FirstOrDefault(rounded => Math.Abs(rounded - value) <= tolerance, value);

    private static string NameOf(Fn fn) =>
        fn switch
        {
            Fn.Lowest => "min",
            Fn.Highest => "max",
            _ => fn.ToString().ToLowerInvariant(),
        };

    private static bool IsFormula(ProblemSpec problem, string text)
    {
        try
        {
            return problem.Scope.Bind(Formula.From("the target", text)).Size == 0;
        }
        catch (ProblemException)
        {
            return false;
        }
    }
}
