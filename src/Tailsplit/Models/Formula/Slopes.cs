using Tailsplit.Formulas;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Models.Formula;

/// <summary>
/// Makes scores that always have a slope to climb: conditions become margins free of units, and plateaus get a slight tilt.
/// </summary>
internal sealed class Slopes(int sources)
{
    /// <summary>Too small to change the order of two plateaus, and large enough to order the points on one.</summary>
    private const double Tilt = 1e-6;

    /// <summary>Odd, so that there is a median, and enough for a rough spread.</summary>
    private const int Glances = 15;

    /// <summary>The margin of a condition that always holds; finite, so that arithmetic on it gives no NaN.</summary>
    public const double Certain = 1e300;

    /// <summary>Keeps a margin from being infinity over infinity.</summary>
    private const double LargestValue = 1e305;

    /// <summary>The part of a soft step that fades slowly, so that a slope is left far from it.</summary>
    private const double SlowShare = 1e-3;

    /// <summary>The rest, which fades fast, so that the nearest step leads.</summary>
    private const double FastShare = 0.999;

    private readonly Dictionary<Term, Term> tilted = [];
    private readonly Dictionary<Term, Term> margins = [];

    /// <summary>The formulas at a few fixed ordinary points, from which a term's middle and spread are read.</summary>
    private Lowering[] Ordinary =>
        field ??= [
            .. Enumerable
                .Range(0, Glances)
                .Select(glance => new Lowering(leaf =>
                {
                    var scores = Enumerable
                        .Range(leaf.Offset, leaf.Length)
                        .Select(source => NormalScores.Draw(new StreamKey((ulong)glance).Child(sources), source));
                    return Chance.FromNormal(LaneOperation.Constant([.. scores])).View(leaf.Fn);
                })),
        ];

    /// <summary>The tilted terms that may be NaN where the formula is not, each with what stands in for it then.</summary>
    public Dictionary<Term, Term> Fallbacks { get; } = [];

    /// <summary>A comparison, or its opposite, as a value that must exceed a threshold.</summary>
    public static (Term Value, double Threshold) Sides(Term comparison, bool wanted = true)
    {
        var (high, low) =
            comparison.Fn is Fn.Greater or Fn.GreaterOrEqual == wanted
                ? (comparison.Arguments[0], comparison.Arguments[1])
                : (comparison.Arguments[1], comparison.Arguments[0]);
        return low.Values is [var floor] ? (high, floor)
            : high.Values is [var ceiling] ? (-low, -ceiling)
            : (high - low, 0);
    }

    /// <summary>Below 0 where the condition fails, and above 0 where it holds.</summary>
    public Term Margin(Term condition) =>
        margins.TryGetValue(condition, out var known) ? known : margins[condition] = Derive(condition.Bare);

    /// <summary>
    /// How far a value is above a threshold, in its own spreads. It keeps its digits when the two are many decades apart.
    /// </summary>
    public Term Margin(Term value, double threshold)
    {
        if (value.Values is not null || !double.IsFinite(threshold))
        {
            return value - threshold;
        }

        var (knee, spread) = Scale(value, threshold);
        var bounded = Of(Fn.Min, value, LargestValue);
        return (bounded - threshold) / (Of(Fn.Max, bounded - knee, 0) + spread);
    }

    /// <summary>The term with each of its steps leaning slightly towards the next one.</summary>
    public Term Tilted(Term term) => tilted.TryGetValue(term, out var known) ? known : tilted[term] = Lean(term);

    /// <summary>The same operation on other arguments, tilted if it has plateaus.</summary>
    public Term Rebuilt(Term term, params Term[] arguments)
    {
        var same =
            arguments.SequenceEqual(term.Arguments) ? term
            : term.Fn == Fn.Named ? arguments[0]
            : term.Fn == Fn.Gather ? (term.Size == 0 ? arguments[0].Element(term.Picks[0]) : arguments[0].Gather(term.Picks))
            : term.Fn < Fn.Sum ? Term.Apply(term.Fn, arguments)
            : Term.Make(term.Fn, term.Size, arguments);
        return term.Fn switch
        {
            Fn.Floor => Towards(same, arguments[0]),
            Fn.PoissonQuantile => same + (Tilt * (arguments[2] - arguments[1])),
            Fn.BinomialQuantile => same + (Tilt * arguments[2]),
            Fn.StepQuantile => same + (Tilt * NarrowestStep(arguments[0].Values!) * arguments[2]),
            Fn.Min or Fn.Max when arguments.Count(argument => argument.Values is null) == 1 => Clipped(same),
            _ => same,
        };
    }

    private static Term Of(Fn fn, params Term[] arguments) => Term.Apply(fn, arguments);

    private static double NarrowestStep(double[] rising) => rising.Zip(rising.Skip(1), (low, high) => high - low).DefaultIfEmpty().Min();

    private Term Towards(Term plain, Term slope)
    {
        var leaning = plain + (Tilt * (slope - plain));
        Fallbacks[leaning] = plain;
        return leaning;
    }

    /// <summary>Rises from 0 to 1 as a margin passes 0, and most steeply there, so that in a sum the term nearest its step leads.</summary>
    private static Term Soft(Term margin)
    {
        var near = 1 / (1 + Of(Fn.Abs, margin));
        var tail = 0.5 * near * (SlowShare + (FastShare * near * near * near));
        return Of(Fn.If, Of(Fn.Less, margin, 0), tail, 1 - tail);
    }

    /// <summary>A value's middle, if that is below the threshold, and its spread.</summary>
    private (Term Knee, Term Spread) Scale(Term value, double threshold)
    {
        var seen = Array.ConvertAll(Ordinary, lowering => lowering.Value(value));
        var (knees, spreads) = (new double[value.Length], new double[value.Length]);
        for (var element = 0; element < value.Length; element++)
        {
            double[] values = [.. seen.Select(node => node.ValueAt(element)).Where(double.IsFinite).DefaultIfEmpty(0).Order()];
            var middle = values[values.Length / 2];
            double[] gaps = [.. values.Select(each => Math.Abs(each - middle)).Order()];
            spreads[element] = new[] { gaps[gaps.Length / 2], gaps[^1], Math.Abs(threshold - middle), 1 }.First(double.IsNormal);
            knees[element] = middle < threshold ? middle : double.MaxValue;
        }

        return value.Size == 0 ? (knees[0], spreads[0]) : (Term.Vector(knees), Term.Vector(spreads));
    }

    /// <summary>A <c>min</c> or <c>max</c> with a constant, which is flat until the other argument passes it.</summary>
    private Term Clipped(Term plain)
    {
        var (sign, first, second) = (plain.Fn == Fn.Max ? 1 : -1, plain.Arguments[0], plain.Arguments[1]);
        var (free, bound) = first.Values is null ? (first, second) : (second, first);
        var excess = sign * (free - bound);
        return Towards(plain, plain + (sign * Scale(excess, 0).Spread * Soft(Margin(excess, 0))));
    }

    private Term Lean(Term term)
    {
        var arguments = term.Arguments;
        if (arguments.Length == 0)
        {
            return term;
        }

        if (term.Fn is >= Fn.Less and <= Fn.Not)
        {
            return Towards(term, Soft(Margin(term)));
        }

        if (term.Fn == Fn.If)
        {
            var (taken, other) = (Tilted(arguments[1]), Tilted(arguments[2]));
            var plain = Rebuilt(term, arguments[0], taken, other);
            return arguments[0].Values is not null || other.Values is [double.NaN]
                ? plain
                : Towards(plain, other + (Soft(Margin(arguments[0])) * (taken - other)));
        }

        // An index must stay a whole number.
        return Rebuilt(term, term.Fn == Fn.Lookup ? [Tilted(arguments[0]), arguments[1]] : Array.ConvertAll(arguments, Tilted));
    }

    private Term Derive(Term part)
    {
        var sides = part.Arguments;
        switch (part.Fn)
        {
            case Fn.Constant:
                return Of(Fn.If, part, Certain, -Certain);
            case Fn.And or Fn.Or:
                return Of(part.Fn == Fn.And ? Fn.Min : Fn.Max, Margin(sides[0]), Margin(sides[1]));
            case Fn.Not:
                return -Margin(sides[0]);
            case Fn.If when part.IsCondition:
                return Of(Fn.If, sides[0], Margin(sides[1]), Margin(sides[2]));
            case >= Fn.Less and <= Fn.GreaterOrEqual:
                var (value, threshold) = Sides(part);
                return Margin(Tilted(value), threshold);
            case Fn.Equal or Fn.NotEqual:
                var closeness = Margin(-Of(Fn.Abs, Tilted(sides[0] - sides[1])), 0);
                return part.Fn == Fn.Equal ? closeness : -closeness;
            default:
                return Margin(Of(Fn.Abs, Tilted(part)), 0.5);
        }
    }
}
