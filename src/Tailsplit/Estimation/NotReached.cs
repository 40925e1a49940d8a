using System.Globalization;
using Tailsplit.Engine;
using Tailsplit.Formulas;
using Tailsplit.Specification;

namespace Tailsplit.Estimation;

/// <summary>What to say of a run in which no particle reached the event.</summary>
internal static class NotReached
{
    /// <summary>For replicates of which none did. Only independent tries support a bound.</summary>
    public static string Explain(ProblemSpec problem, Plan plan, Outcome furthest, int replicates, bool hasBudget)
    {
        var tries = (double)plan.Tries * replicates;
        var bound =
            plan.Spread == Spread.Binomial
                ? string.Create(
                    CultureInfo.InvariantCulture,
                    $" With no hit in {tries:N0} independent tries, its probability is below "
                        + $"{Place.Number(Math.Min(1, 3 / tries))}, at 95% confidence."
                )
                : "";
        return $"No particle reached the event.{Closest(problem, furthest)}{bound} "
            + $"{(hasBudget ? "A larger budget" : "More particles")} may reach it.";
    }

    /// <summary>
    /// How far a trial got. Its levels bound nothing: where the score misleads, the event is far likelier than the last of them.
    /// </summary>
    public static string HowFar(ProblemSpec problem, Outcome trial) =>
        $"No particle reached the event.{Closest(problem, trial)} It may be impossible or too rare for a number to hold, "
        + "or the importance may not lead to it.";

    private static string Closest(ProblemSpec problem, Outcome trial) =>
        problem.Event.Measure is { } measure && double.IsFinite(trial.HighestMeasure)
            ? $" The closest any particle came was {measure.Text} = {Place.Number(measure.Sign * trial.HighestMeasure)}."
            : "";
}
