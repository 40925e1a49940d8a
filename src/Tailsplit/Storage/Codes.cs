using Tailsplit.Engine;
using Tailsplit.Specification;

namespace Tailsplit.Storage;

/// <summary>The numbers under which enumerations are stored: places in these lists, which may only grow at the end.</summary>
internal static class Codes
{
    public static Resampling[] Resamplings { get; } = [Resampling.Balanced, Resampling.Multinomial];

    public static PilotCurve[] PilotCurves { get; } = [PilotCurve.Survival, PilotCurve.Gpd, PilotCurve.Linear];

    public static EventKind[] EventKinds { get; } = [EventKind.Static, EventKind.Hit, EventKind.SteadyState, EventKind.TimeAverage];

    public static SubsetScore[] SubsetScores { get; } = [SubsetScore.None, SubsetScore.Whole, SubsetScore.Branches];

    public static int CodeOf<T>(this T[] values, T value)
        where T : struct, Enum =>
        Array.IndexOf(values, value) is >= 0 and var code ? code : throw new ArgumentOutOfRangeException(nameof(value));

    public static T Decode<T>(this T[] values, int code)
        where T : struct, Enum =>
        (uint)code < values.Length ? values[code] : throw new System.Text.Json.JsonException($"{code} is no {typeof(T).Name}.");
}
