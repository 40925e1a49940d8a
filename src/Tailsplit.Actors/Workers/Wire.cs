using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Tailsplit.Storage;

namespace Tailsplit.Actors.Workers;

/// <summary>Messages as bytes. No type that is not a message, or a part of one, can be named by a peer.</summary>
internal static class Wire
{
    private static readonly JsonSerializerOptions Options = new()
    {
        TypeInfoResolver = new DefaultJsonTypeInfoResolver().WithAddedModifier(WireTypes.AddKinds),
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        IgnoreReadOnlyProperties = true,
        Converters = { new RawDoubles() },
    };

    public static byte[] ToBytes(Message message) => JsonSerializer.SerializeToUtf8Bytes(message, Options);

    public static Message? FromBytes(ReadOnlySpan<byte> bytes) => JsonSerializer.Deserialize<Message>(bytes, Options);
}
