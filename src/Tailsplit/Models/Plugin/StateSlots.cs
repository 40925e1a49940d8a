using System.Runtime.CompilerServices;
using MessagePack;
using MessagePack.Resolvers;

namespace Tailsplit.Models.Plugin;

/// <summary>A few of a plug-in's states, for code that does not know their type.</summary>
internal interface IStateSlots
{
    void Start(int slot, ModelContext context, Span<double> outputs);

    void Advance(int slot, ModelContext context, Span<double> outputs);

    byte[] Save(int slot);

    void Load(int slot, byte[] bytes);
}

internal sealed class StateSlots<TState>(Model<TState> model, int count) : IStateSlots
{
    private readonly TState[] states = new TState[count];

    public void Start(int slot, ModelContext context, Span<double> outputs) => model.Observe(states[slot] = model.Start(context), outputs);

    public void Advance(int slot, ModelContext context, Span<double> outputs) =>
        model.Observe(states[slot] = model.Advance(states[slot], context), outputs);

    public byte[] Save(int slot) => model.Save(states[slot]);

    public void Load(int slot, byte[] bytes) => states[slot] = model.Load(bytes);
}

/// <summary>The default way to store a state: its own bits if it holds no reference, else MessagePack over all its members.</summary>
internal static class StateBytes<TState>
{
    private static readonly MessagePackSerializerOptions Options = ContractlessStandardResolverAllowPrivate.Options;

    public static byte[] From(TState state)
    {
        if (RuntimeHelpers.IsReferenceOrContainsReferences<TState>())
        {
            return MessagePackSerializer.Serialize(state, Options);
        }

        var bytes = new byte[Unsafe.SizeOf<TState>()];
        Unsafe.WriteUnaligned(ref bytes[0], state);
        return bytes;
    }

    public static TState Read(ReadOnlyMemory<byte> bytes) =>
        RuntimeHelpers.IsReferenceOrContainsReferences<TState>()
            ? MessagePackSerializer.Deserialize<TState>(bytes, Options)
            : Unsafe.ReadUnaligned<TState>(in bytes.Span[..Unsafe.SizeOf<TState>()][0]);
}
