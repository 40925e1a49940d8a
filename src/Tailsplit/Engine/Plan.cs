using System.Text.Json.Serialization;
using Tailsplit.Methods.Splitting.Adaptive;
using Tailsplit.Methods.Splitting.Cloning;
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
[JsonDerivedType(typeof(AmsPlan), "ams")]
[JsonDerivedType(typeof(QmsPlan), "qms")]
[JsonDerivedType(typeof(QmsScout), "qms-scout")]
[JsonDerivedType(typeof(SubsetPlan), "subset")]
[JsonDerivedType(typeof(SubsetScout), "subset-scout")]
[JsonDerivedType(typeof(CrudePlan), "crude")]
[JsonDerivedType(typeof(FixedEffortPlan), "fixed-effort")]
[JsonDerivedType(typeof(FixedSplittingPlan), "fixed-splitting")]
[JsonDerivedType(typeof(FixedSuccessesPlan), "fixed-successes")]
[JsonDerivedType(typeof(RmsPlan), "rms")]
[JsonDerivedType(typeof(RmsScout), "rms-scout")]
[JsonDerivedType(typeof(RoulettePlan), "roulette")]
[JsonDerivedType(typeof(SurveyPlan), "survey")]
[JsonDerivedType(typeof(BurnInTrial), "burn-in")]
[JsonDerivedType(typeof(CloningPlan), "cloning")]
internal abstract record Plan
{
    /// <summary>No probability below this logarithm can be reported, so a replicate that sinks to it gives up.</summary>
    protected const double LowestLogProbability = -730;

    /// <summary>The method's name in the problem file.</summary>
    [JsonIgnore]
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

    /// <summary>Adds to a result what only this method knows, from the moments of its outcomes' notes.</summary>
    public virtual Result Annotate(Result result, Problem problem, IReadOnlyDictionary<string, Moments[]> notes) => result;
}

/// <summary>What a pilot may change about a model.</summary>
/// <param name="Importance">A formula in place of the problem's importance.</param>
/// <param name="Monotone">Whether a static problem's particles are gamma processes, and not normal scores.</param>
/// <param name="Subset">What a static problem's Markov chains climb, if it has any.</param>
/// <param name="Threshold">In a threshold search, the target's place on the turned measure.</param>
internal sealed record Scoring(
    string? Importance = null,
    bool Monotone = false,
    SubsetScore Subset = SubsetScore.None,
    double? Threshold = null
);
