using Tailsplit.Models.Plugin;

namespace Tailsplit;

/// <summary>A process written in C#. Derive from <see cref="Model{TState}"/>.</summary>
public abstract class Model
{
    /// <summary>The names that <c>[event]</c> and <c>[observe]</c> may use.</summary>
    public abstract IReadOnlyList<string> Outputs { get; }

    /// <summary>
    /// Whether first states are drawn from the steady state, so that return periods can be given without a <c>burn_in</c>.
    /// </summary>
    public virtual bool StartsStationary => false;

    internal abstract IStateSlots CreateSlots(int count);
}

/// <summary>A Markov chain with a state of your own type.</summary>
/// <remarks>
/// The class needs a public constructor without parameters, since every thread and worker makes its own instance. One
/// instance moves many particles in turn, so whatever a path must remember belongs in the state, and all chance must
/// come from the context.
/// </remarks>
/// <typeparam name="TState">Everything that the future depends on. It is copied and stored as bytes.</typeparam>
public abstract class Model<TState> : Model
{
    /// <summary>Draws a first state.</summary>
    public abstract TState Start(ModelContext context);

    /// <summary>Moves a state on by <c>dt</c>. No other particle has this state, so it may be changed and returned.</summary>
    public abstract TState Advance(TState state, ModelContext context);

    /// <summary>Writes one finite number for each of <see cref="Model.Outputs"/>, in order.</summary>
    public abstract void Observe(TState state, Span<double> outputs);

    /// <summary>
    /// The state as bytes. The default suits numbers, strings, collections, and structs, records and classes made of those.
    /// </summary>
    public virtual byte[] Save(TState state) => StateBytes<TState>.From(state);

    /// <summary>A new state from what <see cref="Save"/> gave.</summary>
    public virtual TState Load(ReadOnlyMemory<byte> bytes) => StateBytes<TState>.Read(bytes);

    internal sealed override IStateSlots CreateSlots(int count) => new StateSlots<TState>(this, count);
}
