using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification;

internal enum EventKind
{
    Static,
    Hit,
    SteadyState,
    TimeAverage,
}

internal enum ImportanceKind
{
    /// <summary>Derived from the target.</summary>
    Default,
    Given,
    Learn,
    Conformal,
}

/// <summary>A target that compares one quantity with a threshold, turned so that the quantity grows towards the event.</summary>
/// <param name="Value">The quantity, times <paramref name="Sign"/>.</param>
/// <param name="Threshold">The threshold, times <paramref name="Sign"/>.</param>
/// <param name="Sign">-1 for a lower tail.</param>
/// <param name="Strict">Whether equality falls short.</param>
/// <param name="Text">The quantity as the user wrote it.</param>
internal sealed record Measure(Term Value, double Threshold, int Sign, bool Strict, string Text)
{
    public string Comparison => (Sign > 0 ? ">" : "<") + (Strict ? "" : "=");

    /// <summary>The turned quantity as a formula.</summary>
    public string Formula => Sign > 0 ? Text : $"-({Text})";

    public bool IsPassedBy(double value) => Strict ? value > Threshold : value >= Threshold;

    public Term Condition => Term.Apply(Strict ? Fn.Greater : Fn.GreaterOrEqual, Value, Threshold);

    public static Measure? Of(Term target, Formula formula)
    {
        if (target.Bare is not { Fn: >= Fn.Less and <= Fn.GreaterOrEqual, Arguments: [var left, var right] } comparison)
        {
            return null;
        }

        // One element of a vector of comparisons has no sides of its own to quote.
        if (formula.Syntax.Ungrouped is not ChainSyntax chain)
        {
            return null;
        }

        var (leftText, rightText) = (formula.TextOf(chain.First), formula.TextOf(chain.Others[0].Operand));
        var sign = comparison.Fn is Fn.Greater or Fn.GreaterOrEqual ? 1 : -1;
        var (value, threshold, text) = (left, right) switch
        {
            (_, { Values: [var constant] }) => (left, constant, leftText),
            ({ Values: [var constant] }, _) => (right, constant, rightText),
            _ => (left - right, 0, $"{leftText} - ({rightText})"),
        };
        sign = left.Values is null ? sign : -sign;
        return new Measure(sign > 0 ? value : -value, sign * threshold, sign, comparison.Fn is Fn.Less or Fn.Greater, text);
    }
}

/// <summary>The <c>[event]</c> table.</summary>
internal sealed record Event(EventKind Kind, Term Target, Measure? Measure, Question Question, Table Table)
{
    public Term? Stop { get; init; }

    public int? HorizonSteps { get; init; }

    /// <summary>The length of time over which the variables are averaged before the target is tested on them.</summary>
    public double? Window { get; init; }

    public ImportanceKind ImportanceKind { get; init; }

    /// <summary>The user's importance, and its text.</summary>
    public (Term Value, string Text)? Importance { get; init; }

    public (Term Value, string Text)? Recurrence { get; init; }

    /// <summary>Where the importance was given, in the file or by flag.</summary>
    public Place? ImportancePlace { get; init; }

    public bool IsStatic => Kind == EventKind.Static;

    /// <summary>Whether paths are cut into cycles, each weighed by its time in the target.</summary>
    public bool HasCycles => Kind == EventKind.SteadyState;

    /// <summary>Whether the target is tested on the measure's mean up to the horizon.</summary>
    public bool IsAveraged => Kind == EventKind.TimeAverage;

    /// <summary>The state variables, or outputs, that the target uses.</summary>
    public Term[] TargetVariables => [.. Target.Parts().Where(part => part.Fn == Fn.State).DistinctBy(leaf => leaf.Offset)];

    /// <summary>Whether the score is the target's own, and so is read from the same trailing means.</summary>
    public bool ScoresWindow(string? learned) => Window is not null && learned is null && Importance is null;

    /// <summary>This event with its target at another value of the turned measure.</summary>
    public Event At(double threshold)
    {
        var measure = Measure! with { Threshold = threshold };
        var shown = measure.Sign * threshold;
        var question = Question with { Target = $"{measure.Text} {measure.Comparison} {Place.Number(shown)}", Threshold = shown };
        return this with { Target = measure.Condition, Measure = measure, Question = question };
    }

    /// <summary>An error that points at one of the table's keys.</summary>
    public ProblemException Error(string key, string cause) => (Table[key] ?? Table).Place.Error(cause);
}
