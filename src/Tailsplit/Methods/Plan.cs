using System.Text.Json.Serialization;
using Tailsplit.Stages;

namespace Tailsplit.Methods;

/// <summary>Everything that one replicate needs, frozen: a method with all its numbers. A pilot's trials are plans too.</summary>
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
}

/// <summary>What a pilot may change about a model.</summary>
/// <param name="Importance">A formula in place of the problem's importance.</param>
/// <param name="RecurrenceLevel">The recurrence set is where the score is at most this, unless the problem gives one.</param>
internal sealed record Scoring(string? Importance = null, double? RecurrenceLevel = null);
