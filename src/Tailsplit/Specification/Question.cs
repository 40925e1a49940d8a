using System.Text.Json.Serialization;

namespace Tailsplit;

/// <summary>The question that a result answers, in the problem file's words.</summary>
/// <param name="Kind"><c>static</c>, <c>hit</c>, <c>steady-state</c> or <c>time-average</c>.</param>
/// <param name="Target">The rare condition.</param>
/// <param name="Stop">The condition that ends a path.</param>
/// <param name="Horizon">The time limit.</param>
/// <param name="Measure">The side of the target that the curve's thresholds apply to.</param>
/// <param name="Comparison">How the measure is compared with a threshold, such as <c>&gt;=</c>.</param>
/// <param name="Threshold">The target's own threshold.</param>
public sealed record Question(
    string Kind,
    string Target,
    string? Stop,
    double? Horizon,
    string? Measure,
    string? Comparison,
    double? Threshold
)
{
    /// <summary>The length of time of the trailing means on which the target is tested.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Window { get; init; }
}
