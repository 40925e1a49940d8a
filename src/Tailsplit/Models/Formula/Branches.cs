using Tailsplit.Engine;
using Tailsplit.Formulas;
using Tailsplit.Specification;

namespace Tailsplit.Models.Formula;

/// <summary>One way to meet the target, or a vector of ways.</summary>
/// <param name="Score">Grows towards this way alone.</param>
/// <param name="Claim">A point belongs to the first branch whose claim on it is highest, so that it is counted once.</param>
internal sealed record Branch(Term Score, Term Claim);

/// <summary>
/// Splits a target at its unions (<c>or</c>, <c>max</c>, <c>min</c>, <c>abs</c>, <c>if</c>), so that no way to fail hides behind another's
/// score.
/// </summary>
/// <remarks>Only the variance depends on the split: the target itself still says what is a hit.</remarks>
internal sealed class Branches
{
    /// <summary>Each branch needs a population of its own, and is scored in every step.</summary>
    private const int Most = 32;

    private readonly Dictionary<(Term, int), Way[]> ways = [];
    private readonly Dictionary<(Term, bool), Term[]> cases = [];
    private readonly Slopes slopes;

    public Branches(ProblemSpec problem, Scoring scoring)
    {
        slopes = new Slopes(problem.Sources);
        if (scoring.Subset == SubsetScore.Whole || problem.Event.Importance is not null)
        {
            All = [new Branch(problem.ScoreOf(scoring.Importance), 0)];
        }
        else if (problem.Event.Measure is { } measure)
        {
            // Each point goes to the branch that gives it its measure, which keeps the whole curve right.
            var found = Ways(measure.Value, 1);
            var guarded = found.Any(way => way.Guard is not null);
            Goal = guarded ? 0 : measure.Threshold;
            All =
            [
                .. found.Select(way => new Branch(
                    guarded ? Both(way.Guard, Exceeds(way.Value, measure.Threshold, measure.Strict)) : way.Value,
                    way.Guard is null
                        ? way.Value
                        : Term.Apply(Fn.If, Term.Apply(Fn.GreaterOrEqual, way.Guard, 0), way.Value, double.NegativeInfinity)
                )),
            ];
        }
        else
        {
            All = [.. Cases(problem.Event.Target, true).DefaultIfEmpty(0).Select(margin => new Branch(margin!, margin!))];
        }
    }

    public Branch[] All { get; }

    /// <summary>The score at which a branch holds.</summary>
    public double Goal { get; }

    public int Count => All.Sum(branch => branch.Score.Length);

    /// <inheritdoc cref="Slopes.Fallbacks"/>
    public IReadOnlyDictionary<Term, Term> Fallbacks => slopes.Fallbacks;

    private static Term Both(Term? first, Term second) =>
        first is null || first.Values is [> 0] ? second
        : second.Values is [> 0] ? first
        : Term.Apply(Fn.Min, first, second);

    private static Term? Join(Term? first, Term? second) => second is null ? first : Both(first, second);

    /// <summary>Every pair, or null if there would be too many.</summary>
    private static T[]? Cross<T>(T[] left, T[] right, Func<T, int> width, Func<T, T, T> combine) =>
        left.Sum(width) * right.Sum(width) > Most || (left.Any(each => width(each) > 1) && right.Any(each => width(each) > 1))
            ? null
            : [.. left.SelectMany(first => right.Select(second => combine(first, second)))];

    /// <summary>How a term follows one of its arguments: 1 if it rises with it, -1 if it falls, 0 if that is unknown.</summary>
    private static int Direction(Term term, int argument) =>
        term.Fn switch
        {
            Fn.Add or Fn.Min or Fn.Max or Fn.Exp or Fn.Expm1 or Fn.Log or Fn.Log1p or Fn.Log10 or Fn.Sqrt or Fn.Tanh or Fn.Floor => 1,
            Fn.Log2 or Fn.Asin or Fn.Erf => 1,
            Fn.Subtract => argument == 0 ? 1 : -1,
            Fn.Negate or Fn.Acos => -1,
            Fn.Multiply
            or Fn.Divide when (term.Fn == Fn.Multiply || argument == 0) && term.Arguments[1 - argument].Values is [var factor] => factor > 0
                ? 1
            : factor < 0 ? -1
            : 0,
            _ => 0,
        };

    private Term Exceeds(Term value, double threshold, bool strict) =>
        value.Values is [var constant]
            ? (constant > threshold || (constant == threshold && !strict) ? Slopes.Certain : -Slopes.Certain)
            : slopes.Margin(value, threshold);

    /// <summary>Margins of which one is above 0 where the condition is as wanted.</summary>
    private Term[] Cases(Term condition, bool wanted)
    {
        if (!cases.TryGetValue((condition, wanted), out var found))
        {
            found = Split(condition.Bare, wanted)
                ?.Where(margin => margin.Values is not [< 0] && margin.Arguments.All(side => side.Values is not [-Slopes.Certain]))
                .ToArray();
            cases[(condition, wanted)] = found =
                found is null || found.Sum(margin => margin.Length) > Most
                    ? [wanted ? slopes.Margin(condition) : -slopes.Margin(condition)]
                    : found;
        }

        return found;
    }

    private Term[]? Split(Term part, bool wanted)
    {
        var sides = part.Arguments;
        Term[]? Together(Term[] first, Term[] second) => Cross(first, second, margin => margin.Length, Both);
        switch (part.Fn)
        {
            case Fn.Not:
                return Cases(sides[0], !wanted);
            case Fn.And or Fn.Or:
                return part.Fn == Fn.And == wanted
                    ? Together(Cases(sides[0], wanted), Cases(sides[1], wanted))
                    : [.. Cases(sides[0], wanted), .. Cases(sides[1], wanted)];
            case Fn.If when part.IsCondition:
                return
                    Together(Cases(sides[0], true), Cases(sides[1], wanted)) is { } taken
                    && Together(Cases(sides[0], false), Cases(sides[2], wanted)) is { } other
                    ? [.. taken, .. other]
                    : null;
            case >= Fn.Less and <= Fn.GreaterOrEqual:
                var (value, threshold) = Slopes.Sides(part, wanted);
                var strict = part.Fn is Fn.Less or Fn.Greater == wanted;
                return [.. Ways(value, 1).Select(way => Both(way.Guard, Exceeds(way.Value, threshold, strict)))];
            default:
                // A number as a condition, or an equality: split if its switches leave nothing else to decide.
                var found = Ways(part.Fn is Fn.Equal or Fn.NotEqual ? sides[0] - sides[1] : part, 0);
                return part.Size == 0 && found.All(way => way.Value.Values is not null)
                    ?
                    [
                        .. found
                            .Where(way => way.Value.Values![0] != 0 == (part.Fn == Fn.Equal != wanted))
                            .Select(way => way.Guard ?? Slopes.Certain),
                    ]
                    : null;
        }
    }

    /// <summary>
    /// Of the ways whose guards hold, the term is the highest if the sign is 1, the lowest if it is -1, and any if it is 0.
    /// </summary>
    private Way[] Ways(Term term, int sign)
    {
        if (!ways.TryGetValue((term, sign), out var found))
        {
            found = term.Size > 0 || term.Values is not null ? null : Divide(term.Bare, sign);
            ways[(term, sign)] = found = found is null or [] || found.Sum(way => way.Width) > Most ? [new Way(slopes.Tilted(term))] : found;
        }

        return found;
    }

    private Way[]? Divide(Term term, int sign)
    {
        var arguments = term.Arguments;
        switch (term.Fn)
        {
            case >= Fn.Less and <= Fn.GreaterOrEqual or Fn.And or Fn.Or or Fn.Not:
                return Switch(term, [new Way(1)], [new Way(0)]);
            case Fn.If when arguments[0].Values is [var test]:
                return Ways(arguments[test != 0 ? 1 : 2], sign);
            case Fn.If when arguments[2].Values is not [double.NaN]:
                return Switch(arguments[0], Ways(arguments[1], sign), Ways(arguments[2], sign));
            case Fn.Max when sign > 0:
            case Fn.Min when sign < 0:
                return [.. Ways(arguments[0], sign), .. Ways(arguments[1], sign)];
            case Fn.Abs when sign > 0:
                return [.. Ways(arguments[0], 1), .. Ways(arguments[0], -1).Select(way => way with { Value = -way.Value })];
            case Fn.Highest when sign > 0:
            case Fn.Lowest when sign < 0:
                return arguments[0].Bare is { Fn: Fn.Join } list
                    ? [.. list.Arguments.SelectMany(item => Ways(item, sign))]
                    : [new Way(slopes.Tilted(arguments[0]))];
            case > Fn.Named and <= Fn.Floor when arguments.Length <= 2:
                var (first, last) = (
                    Ways(arguments[0], sign * Direction(term, 0)),
                    Ways(arguments[^1], sign * Direction(term, arguments.Length - 1))
                );
                return arguments.Length == 1
                    ? [.. first.Select(way => way with { Value = slopes.Rebuilt(term, way.Value) })]
                    : Cross(
                        first,
                        last,
                        way => way.Width,
                        (left, right) => new Way(slopes.Rebuilt(term, left.Value, right.Value), Join(left.Guard, right.Guard))
                    );
            default:
                return null;
        }
    }

    private Way[]? Switch(Term condition, Way[] taken, Way[] other)
    {
        Way[]? Guard(bool holds, Way[] branch) =>
            Cross(
                [.. Cases(condition, holds).Select(margin => new Way(0, margin))],
                branch,
                way => way.Width,
                (gate, way) => way with { Guard = Join(gate.Guard, way.Guard) }
            );
        return Guard(true, taken) is { } first && Guard(false, other) is { } second ? [.. first, .. second] : null;
    }

    private sealed record Way(Term Value, Term? Guard = null)
    {
        public int Width => Math.Max(Value.Length, Guard?.Length ?? 1);
    }
}
