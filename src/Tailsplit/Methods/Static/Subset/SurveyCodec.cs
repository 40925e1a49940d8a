using System.Text.Json;
using System.Text.Json.Serialization;
using Tailsplit.Engine.Static;

namespace Tailsplit.Methods.Static.Subset;

/// <summary>A survey as the bytes that a trial's outcome carries. Campaigns hold them, so the names below are released.</summary>
internal static partial class SurveyCodec
{
    public static byte[] ToBytes(this Survey survey) =>
        JsonSerializer.SerializeToUtf8Bytes(
            new SurveyRecord(
                [.. survey.Sequences.Select(SequenceRecord.Of)],
                [
                    .. survey.HiddenRegions.Select(region => new RegionRecord(
                        region.Direction,
                        region.Depth,
                        region.AxisDepths,
                        region.IsShell
                    )),
                ],
                survey.MoreHiddenRegions,
                survey.HighestMeasure,
                [.. survey.Regions.Select(FailureRegionRecord.Of)]
            ),
            Json.Default.SurveyRecord
        );

    public static Survey FromBytes(byte[] bytes)
    {
        var stored = JsonSerializer.Deserialize(bytes, Json.Default.SurveyRecord)!;
        return new Survey(
            [.. stored.Ascents.Select(sequence => sequence.Load())],
            [.. stored.Pockets.Select(region => new HiddenRegion(region.Direction, region.Depth, region.Teeth, region.IsShell))],
            stored.MorePockets,
            stored.HighestMeasure
        )
        {
            Regions = [.. (stored.Regions ?? []).Select(region => region.Load())],
        };
    }

    private sealed record SurveyRecord(
        SequenceRecord[] Ascents,
        RegionRecord[] Pockets,
        bool MorePockets,
        double HighestMeasure,
        FailureRegionRecord[]? Regions = null
    );

    [JsonSourceGenerationOptions(
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectRequiredConstructorParameters = true
    )]
    [JsonSerializable(typeof(SurveyRecord))]
    private sealed partial class Json : JsonSerializerContext;
}

/// <summary>A stored <see cref="SubsetSequence"/>, in a survey or a plan.</summary>
internal sealed record SequenceRecord(int Branch, int Pocket, SubsetLevelRecord[] Terraces, double LogProbability)
{
    public static SequenceRecord Of(SubsetSequence sequence) =>
        new(sequence.Branch, sequence.HiddenRegion, [.. sequence.Levels.Select(SubsetLevelRecord.Of)], sequence.LogProbability);

    public SubsetSequence Load() => new(Branch, Pocket, [.. Terraces.Select(level => level.Load())], LogProbability);
}

internal sealed record SubsetLevelRecord(double Level, MoveRecord Move, double LogProbability)
{
    public static SubsetLevelRecord Of(SubsetLevel level) => new(level.Level, MoveRecord.Of(level.Move), level.LogProbability);

    public SubsetLevel Load() => new(Level, Move.Load(), LogProbability);
}

internal sealed record MoveRecord(double[] Steps, AxisRecord? Axis)
{
    public static MoveRecord Of(Move move) =>
        new(
            move.Steps,
            move.Axis is { } axis ? new AxisRecord(axis.Direction, axis.Mode, axis.Below, axis.Above, axis.Bend, axis.Spread) : null
        );

    public Move Load() =>
        new(Steps, Axis is { } axis ? new Axis(axis.Direction, axis.Mode, axis.Below, axis.Above, axis.Bend, axis.Spread) : null);
}

internal sealed record AxisRecord(double[] Direction, double Mode, double Below, double Above, double Bend, double Spread);

internal sealed record FailureRegionRecord(double[] Point, bool IsDesignPoint, double[] Values, double[] Scores, int[] Wrapped)
{
    public static FailureRegionRecord Of(FailureRegion region) =>
        new(region.Point, region.IsDesignPoint, region.Values, region.Scores, region.Wrapped);

    public FailureRegion Load() => new(Point, IsDesignPoint, Values, Scores) { Wrapped = Wrapped };
}

internal sealed record RegionRecord(
    double[] Direction,
    double Depth,
    double[]? Teeth,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] bool IsShell = false
);
