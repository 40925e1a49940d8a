using Tailsplit.Formulas;

namespace Tailsplit.Specification;

/// <summary>
/// Some terms of a static problem as functions of a step in each parameter, true to first order. The steps are state variables, so
/// one kernel serves every parameter and every step.
/// </summary>
/// <remarks>
/// Parameters are folded into constants when a problem is read. So it is read again with each one nudged, and every constant that moved
/// becomes a straight line through its two values.
/// </remarks>
internal sealed class ParameterTangent
{
    /// <summary>Far above the error of the constants that are found by a search, and far below any curvature.</summary>
    private const double Nudge = 1e-5;

    private readonly List<(Term Step, double Size, Dictionary<Term, Term> Moved)> nudges = [];
    private readonly Dictionary<Term, Term> blended = [];
    private readonly Dictionary<string, Dictionary<Term, Term>> moved = [];

    /// <param name="problem">The problem.</param>
    /// <param name="parameters">Scalar parameters. The step of each is the state variable with its index.</param>
    /// <param name="terms">Picks the terms from any reading of the problem.</param>
    public ParameterTangent(ProblemSpec problem, IReadOnlyList<string> parameters, Func<ProblemSpec, IEnumerable<Term>> terms)
    {
        Term[] parts = [.. terms(problem).SelectMany(term => term.Parts())];
        foreach (var (index, name) in parameters.Index())
        {
            var value = problem.Parameters[name].Values![0];
            foreach (var size in new[] { Nudge * ScaleOf(value), -Nudge * ScaleOf(value) }.Where(_ => !moved.ContainsKey(name)))
            {
                if (
                    problem.With(name, value + size) is { } other
                    && Moved(parts, [.. terms(other).SelectMany(term => term.Parts())]) is { } found
                )
                {
                    nudges.Add((Term.Leaf(Fn.State, index, 0), size, moved[name] = found));
                }
            }
        }
    }

    public static double ScaleOf(double value) => value == 0 ? 1 : Math.Abs(value);

    /// <summary>False for a parameter that must be a whole number, or that changes more than the value of a constant.</summary>
    public bool CanVary(string parameter) => moved.ContainsKey(parameter);

    public bool Moves(string parameter, IEnumerable<Term> parts) => parts.Any(moved[parameter].ContainsKey);

    public Term Of(Term term) => blended.TryGetValue(term, out var known) ? known : blended[term] = Blend(term);

    /// <summary>The constants that differ, each with its other value; null if anything else does.</summary>
    private static Dictionary<Term, Term>? Moved(Term[] parts, Term[] others)
    {
        var found = new Dictionary<Term, Term>();
        foreach (var (part, other) in parts.Zip(others))
        {
            if ((part.Fn, part.Size, part.Offset) != (other.Fn, other.Size, other.Offset) || !part.Picks.SequenceEqual(other.Picks))
            {
                return null;
            }

            if (part.Values?.SequenceEqual(other.Values!) == false)
            {
                found[part] = other;
            }
        }

        // A table is searched by constant ends, and its value is no smooth function of them.
        return parts.Length == others.Length && !parts.Any(part => part.Fn == Fn.StepQuantile && found.ContainsKey(part.Arguments[1]))
            ? found
            : null;
    }

    /// <summary>Whether the operation is compiled for this argument's constant value, so that its result must be blended instead.</summary>
    private static bool IsBuiltIn(Term term, int argument) =>
        term.Arguments[argument].Values is not null
        && (
            term.Fn is Fn.MatMul or Fn.Norm or Fn.StepQuantile or Fn.NormalOfStudent or Fn.LogRiceQuantile
            || term.Fn is >= Fn.LogGammaQuantile and <= Fn.AsinhStudentQuantile
        );

    private Term Blend(Term term)
    {
        if (term.Arguments.Length == 0)
        {
            return nudges
                .Where(nudge => nudge.Moved.ContainsKey(term))
                .Aggregate(term, (sum, nudge) => sum + (nudge.Step * (Difference(nudge.Moved[term], term) / nudge.Size)));
        }

        Term[] arguments = [.. term.Arguments.Select((argument, at) => IsBuiltIn(term, at) ? argument : Of(argument))];
        var same = arguments.SequenceEqual(term.Arguments) ? term : term.With(arguments);
        return nudges
            .Where(nudge => arguments.Any(nudge.Moved.ContainsKey))
            .Aggregate(same, (sum, nudge) =>
                sum
                + (nudge.Step * ((term.With([.. arguments.Select(each => nudge.Moved.GetValueOrDefault(each, each))]) - same) / nudge.Size))
            );
    }

    /// <summary>An infinite element that stays where it is has moved by 0.</summary>
    private static Term Difference(Term after, Term before) => Term.Apply(Fn.If, Term.Apply(Fn.Equal, after, before), 0, after - before);
}
