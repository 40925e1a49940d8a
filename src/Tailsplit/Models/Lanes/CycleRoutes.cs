using System.Runtime.CompilerServices;
using Tailsplit.Engine;
using Tailsplit.Numerics;

namespace Tailsplit.Models.Lanes;

/// <summary>See <see cref="CountCycles"/>.</summary>
/// <param name="walker">The walker.</param>
/// <param name="steps">Observed steps for each chain.</param>
/// <param name="entries">
/// Takes the states in which chains enter the recurrence set; if null, chains are weighed by their time in the target.
/// </param>
/// <param name="key">The stage's stream.</param>
internal readonly struct CountCyclesRoute(Walker walker, int steps, Block? entries, StreamKey key) : IRoute
{
    public double[] Counts { get; } = new double[2];

    public int? Depart(ref Particle particle, int index, int lane)
    {
        (particle.Key, walker.Lanes.Counter[lane]) = (key.Child(index).Value, 0);
        return particle.Step + steps;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Attend(ref Particle particle, int index, int lane)
    {
        var (lanes, marks) = (walker.Lanes, walker.Judge(lane));
        if (marks == Marks.Ended && entries is not null)
        {
            lanes.Counter[lane]++;
            ref var origin = ref entries.Add(walker.Block, index);
            walker.SaveState(entries, entries.Count - 1, lane);
            entries.State(entries.Count - 1)[lanes.Variables.Length..].Clear();
            origin = new Particle
            {
                Weight = 1,
                Parent = index,
                Founder = (byte)entries.Count,
                Marks = Marks.Branched,
            };
            origin.Score = origin.Best = lanes.Score[lane];
            origin.Peak = origin.Reach = lanes.Measure[lane];
        }
        else if (
            marks == Marks.Hit
            && entries is null
            && new StreamKey(particle.Key).Uniform(-1 - (long)lanes.Tallies[lane]) * lanes.Tallies[lane] < 1
        )
        {
            // Each visit has the same chance of being the one that is kept for the sample.
            walker.SaveState(walker.Block, index, lane);
            (particle.Score, particle.Step) = (double.PositiveInfinity, (int)lanes.Step[lane]);
        }

        if (lanes.Step[lane] < lanes.Limit[lane])
        {
            return false;
        }

        (Counts[0], Counts[1]) = (Counts[0] + lanes.Counter[lane], Counts[1] + (lanes.Counter[lane] * lanes.Counter[lane]));
        FinishRoute.Weigh(walker, ref particle, index, lane);
        return true;
    }
}

/// <summary>See <see cref="FinishCycle"/>.</summary>
internal readonly struct FinishRoute(Walker walker, StreamKey key) : IRoute
{
    /// <summary>Keeps the lane's tallies, and weighs its particle by the steps in the target.</summary>
    public static void Weigh(Walker walker, ref Particle particle, int index, int lane)
    {
        var lanes = walker.Lanes;
        lanes.Tallies.Get(lane, walker.Block.State(index)[lanes.Variables.Length..]);
        particle.Weight *= lanes.Tallies[lane];
        (particle.Best, particle.Reach, particle.Marks) = (double.PositiveInfinity, lanes.Peak[lane], Marks.Hit);
    }

    public int? Depart(ref Particle particle, int index, int lane)
    {
        particle.Key = key.Child(index).Value;
        return walker.Patience(particle);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Attend(ref Particle particle, int index, int lane)
    {
        if (walker.Judge(lane) != Marks.Ended)
        {
            walker.CheckPatience(lane);
        }

        Weigh(walker, ref particle, index, lane);
        return true;
    }
}
