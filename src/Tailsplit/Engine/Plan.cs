using Tailsplit.Methods.Splitting.Crude;
using Tailsplit.Methods.Splitting.FixedLevels;
using Tailsplit.Methods.Splitting.Recurrent;
using Tailsplit.Methods.Static.Monotone;
using Tailsplit.Methods.Static.Subset;
using Tailsplit.Methods.Tuning.Advising;
using Tailsplit.Models.Formula;
using Tailsplit.Numerics;

namespace Tailsplit.Engine;

/// <summary>Everything that one replicate needs, frozen: a method with all its numbers. A pilot's trials are plans too.</summary>
internal abstract record Plan
{
    /// <summary>No probability below this logarithm can be reported, so a replicate that sinks to it gives up.</summary>
    public const double LowestLogProbability = -730;

    /// <summary>The method's name in the problem file.</summary>
    public abstract string Method { get; }

    /// <summary>The size of the population.</summary>
    public required int Particles { get; init; }

    /// <summary>How the model scores states, where that differs from the problem file.</summary>
    public Scoring Scoring { get; init; } = new();

    /// <summary>The thresholds of the tail curve.</summary>
    public CurveGrid? Grid { get; init; }

    /// <summary>About how many model steps one replicate takes; 0 if unknown. It guides scheduling, never a digit.</summary>
    public long ExpectedSteps { get; init; }

    /// <summary>Runs one replicate. It awaits nothing but the population.</summary>
    public abstract Task<Outcome> RunAsync(Population population);

    /// <summary>The model steps that plain Monte Carlo spends on one independent try at the event.</summary>
    public virtual double PlainCost(Outcome outcome) =>
        outcome
            .Passages.Select(
                (passage, index) =>
                    (index == 0 ? 1 : Math.Exp(outcome.Passages[index - 1].LogProbability)) * passage.Steps / Math.Max(1, passage.Count)
            )
            .Sum();

    /// <summary>The particles that later jobs start from, and those that they replace, as blocks in bytes. Most jobs leave none.</summary>
    public virtual (byte[] Left, byte[]? Replaced)? HandsOn(Outcome outcome) => null;
}
