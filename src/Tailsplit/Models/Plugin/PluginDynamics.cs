using System.Numerics;
using Tailsplit.Formulas;
using Tailsplit.Models.Lanes;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Models.Plugin;

/// <summary>Moves each lane by a plug-in. The lanes' variables are its outputs, and the payload is its state.</summary>
internal sealed class PluginDynamics(PathLanes lanes, PluginClass plugin) : IDynamics
{
    private readonly IStateSlots states = plugin.Instantiate().CreateSlots(Frame.Lanes);
    private readonly ModelContext context = new(lanes.Problem.Parameters, lanes.Problem.Timing.Dt);
    private readonly double[] outputs = new double[lanes.Variables.Length];
    private readonly bool[] branched = new bool[Frame.Lanes];

    public int Burst => 1;

    public bool HasPayloads => true;

    public void Start(uint mask, CancellationToken cancellation) => Move(mask, starting: true, cancellation);

    public void Step(uint mask, (int First, int End) phases, CancellationToken cancellation)
    {
        Move(mask, starting: false, cancellation);
        lanes.Observe();
    }

    public void Load(int lane, byte[] payload, bool branched)
    {
        try
        {
            states.Load(lane, payload);
            this.branched[lane] = branched;
        }
        catch (Exception fault) when (PluginClass.IsItsFault(fault))
        {
            throw new SimulationException(plugin.Blame("could not load a state", fault));
        }
    }

    public byte[] Save(int lane)
    {
        try
        {
            return states.Save(lane);
        }
        catch (Exception fault) when (PluginClass.IsItsFault(fault))
        {
            throw new SimulationException(plugin.Blame("could not save a state", fault));
        }
    }

    public void Dispose() { }

    private void Move(uint mask, bool starting, CancellationToken cancellation)
    {
        for (; mask != 0; mask &= mask - 1)
        {
            cancellation.ThrowIfCancellationRequested();
            var lane = BitOperations.TrailingZeroCount(mask);
            context.At(new StreamKey(lanes.Key.Bits(lane)), lanes.Step[lane], starting || branched[lane]);
            outputs.AsSpan().Fill(double.NaN);
            try
            {
                if (starting)
                {
                    states.Start(lane, context, outputs);
                }
                else
                {
                    states.Advance(lane, context, outputs);
                }
            }
            catch (Exception fault) when (PluginClass.IsItsFault(fault))
            {
                throw new SimulationException(plugin.Blame($"failed at t = {Place.Number(context.Time)}", fault));
            }

            branched[lane] = false;
            lanes.Variables.Put(lane, outputs);
            if (plugin.MissingNumber(outputs, lanes.Problem.Columns) is { } missing)
            {
                throw new SimulationException($"{missing} at t = {Place.Number(context.Time + (starting ? 0 : context.Dt))}.");
            }
        }
    }
}
