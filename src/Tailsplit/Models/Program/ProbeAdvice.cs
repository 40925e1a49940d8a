using System.Globalization;
using Tailsplit.Formulas;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>What a probe's measurements mean for a problem's <c>dt</c>, its perturbation, and the gain from splitting.</summary>
internal sealed class ProbeAdvice(ProblemSpec problem, ProgramProbe probe)
{
    /// <summary>
    /// Below this correlation across a call, less than half of the measure's variance is known when particles are chosen.
    /// </summary>
    private const double Foretold = 0.7;

    /// <summary>The standard errors by which a correlation must fall short before that is said.</summary>
    private const double Sure = 1.5;

    /// <summary>Calls in one memory that leave a correlation of 0.8 across each, so that a peak is climbed in several.</summary>
    private const double CallsPerMemory = 5;

    /// <summary>A time average is steered call by call, and the last call's share of it is left to chance.</summary>
    private const double CallsPerAverage = 8;

    /// <summary>In a trailing mean over this many calls, half is known before the last call, however short the memory.</summary>
    private const double CallsPerWindow = 2;

    /// <summary>The measured times are good to about this factor, so no finer advice is given.</summary>
    private const double Slack = 2.5;

    /// <summary>A first gap of this much is a fifth of the spread between strangers.</summary>
    private const double VisibleGap = 0.04;

    /// <summary>Rows further apart than this gap cannot tell a kick from the model's own quick growth.</summary>
    private const double CoarseRows = 0.5;

    private double Dt => problem.Timing.Dt;

    private double Window => problem.Event.Window ?? 0;

    private bool IsOneCall => problem.Event.HorizonSteps == 1;

    public bool IsTooSudden =>
        IsOneCall
        || (!problem.Event.IsAveraged && Window < CallsPerWindow * Dt && probe.Correlation + (Sure * probe.CorrelationError) < Foretold);

    /// <summary>The length of a call that suits the event; null if the memory is not known.</summary>
    public double? BestDt =>
        problem.Event.IsAveraged ? Rounded(Math.Min(Horizon / CallsPerAverage, Math.Max(Dt, probe.Memory?.Time ?? 0)))
        : probe.Memory is { } memory ? Rounded(Math.Min(Horizon / CallsPerMemory, Math.Max(memory.Time, Window) / CallsPerMemory))
        : null;

    public string? OnDt =>
        BestDt is not { } best ? null
        : IsTooSudden || (best * Slack < Dt && problem.Event.IsAveraged)
            ? $"Shorten dt to about {Place.Number(best)}, so that particles are chosen more often on the way to the event."
        : best * Slack < Dt ? $"dt = {Place.Number(Dt)} will do, though one as short as {Place.Number(best)} may gain more."
        : best > Slack * Dt ? $"dt could be as long as {Place.Number(best)}, which takes fewer calls and loses little."
        : $"dt = {Place.Number(Dt)} suits this event.";

    public string? OnPerturbation =>
        probe.Parting is null ? null
        : PartsSlowly ? "Perturb clones more strongly, as far as the model's climate allows."
        : IsKicked ? "Perturb clones more gently."
        : probe.IsDeterministic == false ? "The model's own noise parts the clones, so they need no perturbation."
        : probe.Parting.Value.Side > 0 ? "The clones had not parted when they ended. A stronger perturbation may gain more."
        : "The perturbation parts the clones soon enough.";

    public IEnumerable<Warning> Warnings
    {
        get
        {
            if (IsTooSudden)
            {
                yield return new Warning(
                    "too-sudden",
                    "The event is too sudden for splitting to gain much over plain Monte Carlo. "
                        + (
                            IsOneCall
                                ? "The horizon is one call, and particles are chosen only between calls. Shorten dt."
                                : string.Create(
                                    CultureInfo.InvariantCulture,
                                    $"Particles are chosen only between calls, and the outputs forget too much within one: "
                                        + $"their correlation across it is {probe.Correlation:F2}. "
                                ) + "Shorten dt, write an output that foretells the event, or ask about a mean over a longer time."
                        )
                );
            }

            if (PartsSlowly)
            {
                yield return new Warning(
                    "slow-parting",
                    $"Clones take {Describe(probe.Parting!.Value)} to part, so they repeat their parents for most of the way to "
                        + "the event, and "
                        + "splitting gains little. Perturb them more strongly when TAILSPLIT_BRANCHED is 1."
                );
            }

            if (IsKicked)
            {
                yield return new Warning(
                    "large-perturbation",
                    "The perturbation moves the target's quantity further at once than the model does from one row to the next. That may "
                        + "change the extremes, and so the answer. Make it smaller, and compare with a direct run by 'report --control'."
                );
            }
        }
    }

    private double Horizon => problem.Event.Question.Horizon ?? double.PositiveInfinity;

    /// <summary>A peak is over within a few memories, and an average within the horizon. A dt that must shrink is no excuse.</summary>
    private bool PartsSlowly =>
        probe is { IsDeterministic: true, Parting: { Side: >= 0 } parting, Memory: { } memory }
        && parting.Time > (problem.Event.IsAveraged ? Horizon / Slack : Slack * Math.Max(memory.Time + Window, IsTooSudden ? 0 : Dt));

    private bool IsKicked =>
        probe is { IsDeterministic: true, RowGap: < CoarseRows } && probe.FirstGap > Math.Max(VisibleGap, probe.RowGap);

    public static string Describe(TimeScale scale) =>
        $"{(scale.Side > 0 ? "more than" : scale.Side < 0 ? "less than" : "roughly")} {Place.Number(Rounded(scale.Time))}";

    private static double Rounded(double time) =>
        double.Parse(time.ToString("G2", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
