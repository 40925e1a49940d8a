using Tailsplit.Engine;
using Tailsplit.Formulas;
using Tailsplit.Specification;

namespace Tailsplit.Estimation;

/// <summary>What to say of a run in which no particle reached the event.</summary>
internal static class NotReached
{
    /// <summary>How far a trial that never reached the event got.</summary>
    public static string HowFar(ProblemSpec problem, Outcome trial)
    {
        var last = trial.Passages.LastOrDefault(passage => double.IsFinite(passage.At + passage.LogProbability));
        var reach =
            problem.Event.Measure is { } measure && double.IsFinite(trial.HighestMeasure)
                ? $" The closest any particle came was {measure.Text} = {Place.Number(measure.Sign * trial.HighestMeasure)}."
                : "";
        var level = last is null
            ? ""
            : FormattableString.Invariant(
                $" The last level passed, {Place.Number(last.At)}, has a probability of about 1e{last.LogProbability / Math.Log(10):F0}."
            );
        return $"No particle reached the event.{reach}{level} It may be impossible or rarer than 1e-300, "
            + "or the importance may not lead to it.";
    }
}
