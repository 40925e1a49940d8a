using System.Text.Json;
using System.Text.Json.Serialization;

namespace Tailsplit;

/// <summary>A 95% confidence interval; <c>[low, high]</c> in JSON.</summary>
/// <param name="Low">The lower end.</param>
/// <param name="High">The upper end.</param>
[JsonConverter(typeof(IntervalConverter))]
public readonly record struct Interval(double Low, double High)
{
    /// <summary>Whether the value lies between the ends, both included.</summary>
    public bool Contains(double value) => Low <= value && value <= High;
}

internal sealed class IntervalConverter : JsonConverter<Interval>
{
    public override Interval Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var ends = JsonElement.ParseValue(ref reader);
        return new Interval(ends[0].GetDouble(), ends[1].GetDouble());
    }

    public override void Write(Utf8JsonWriter writer, Interval value, JsonSerializerOptions options)
    {
        writer.WriteStartArray();
        writer.WriteNumberValue(value.Low);
        writer.WriteNumberValue(value.High);
        writer.WriteEndArray();
    }
}
