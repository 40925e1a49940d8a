using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Static.Subset;

/// <summary>The model as a survey uses it: each call has a stream of its own, and is billed.</summary>
internal sealed class LimitStateProbe(ILimitState model, StreamKey key, CancellationToken cancellation)
{
    private int calls;

    public ILimitState Model => model;

    public int Width => model.Width;

    public long Steps { get; private set; }

    public double HighestMeasure { get; private set; } = double.NegativeInfinity;

    public StreamKey NextKey() => key.Child(calls++);

    /// <summary>
    /// Runs chains from this many of the parents, or from nothing, and returns the states that reach the goal's next level.
    /// </summary>
    public (Block States, Work Work) RunChains(Block? parents, int chains, MarkovMove goal)
    {
        var block = parents is null
            ? new Launch(0, chains, goal, Cull.None, default, false).Create(model)
            : Offspring.Balanced(chains, Cull.None.Apply(parents, Work.None).Weight, NextKey().Uniform()).Breed(parents);
        var work = model.Advance(block, goal, NextKey(), cancellation);
        Steps += work.Steps;
        HighestMeasure = Math.Max(HighestMeasure, Cull.None.Apply(block, work).HighestMeasure);
        return (block, work);
    }

    public Reading[] Read(Cell cell, int count, Action<int, double[]> place)
    {
        Steps += count;
        return model.Read(cell, count, place, cancellation);
    }
}
