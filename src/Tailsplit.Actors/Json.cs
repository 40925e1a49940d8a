using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using Tailsplit.Actors.Campaigns;
using Tailsplit.Actors.Workers;
using Tailsplit.Estimation;

namespace Tailsplit.Actors;

/// <summary>Everything that is saved or sent. No other type can be named by a file or a peer.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    IncludeFields = true,
    Converters = [typeof(RawDoubles)]
)]
[JsonSerializable(typeof(Manifest))]
[JsonSerializable(typeof(Design))]
[JsonSerializable(typeof(JobResult))]
[JsonSerializable(typeof(Snapshot))]
[JsonSerializable(typeof(Message))]
internal sealed partial class Json : JsonSerializerContext;

/// <summary>Arrays of numbers as their bytes in base 64, which is many times faster than printing them.</summary>
internal sealed class RawDoubles : JsonConverter<double[]>
{
    public override double[] Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        MemoryMarshal.Cast<byte, double>(reader.GetBytesFromBase64()).ToArray();

    public override void Write(Utf8JsonWriter writer, double[] value, JsonSerializerOptions options) =>
        writer.WriteBase64StringValue(MemoryMarshal.AsBytes(value.AsSpan()));
}
