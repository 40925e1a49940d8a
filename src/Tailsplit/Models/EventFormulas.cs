using Tailsplit.Formulas;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models;

/// <summary>What the event's formulas say of one state, as lane operations. Every kind of process reads them through this.</summary>
/// <param name="Lowering">Reads other formulas at the state.</param>
/// <param name="Score">Finite or NaN.</param>
/// <param name="Measure">The target's turned quantity, or else the score.</param>
/// <param name="Target">The target.</param>
internal sealed record EventFormulas(Lowering Lowering, LaneOperation Score, LaneOperation Measure, Truth Target)
{
    private const double LargestScore = 1e308;

    /// <param name="question">The event.</param>
    /// <param name="score">The score, and whether it is read from the trailing means.</param>
    /// <param name="now">Reads a formula at the state.</param>
    /// <param name="window">Reads one at the trailing means, with a mask of where a whole window has passed.</param>
    public static EventFormulas Of(
        Event question,
        (Term Term, bool OfWindow) score,
        Lowering now,
        (Lowering Means, LaneOperation IsFull)? window
    )
    {
        var tested = window?.Means ?? now;
        var value = (score.OfWindow ? tested : now).Value(score.Term);
        value = score.Term.Bare.Fn == Fn.State ? value : Elementary<LaneOperation>.Clamp(value, -LargestScore, LargestScore);
        var (measure, target) = (question.Measure is { } given ? tested.Value(given.Value) : value, tested.Test(question.Target));
        return window is not { IsFull: var full }
            ? new(now, value, measure, target)
            : new(
                now,
                value,
                LaneOperation.Select(full, measure, double.NegativeInfinity),
                new Truth(target.Holds & full, target.Fails | ~full)
            );
    }
}
