using System.Numerics;
using System.Runtime.CompilerServices;
using Tailsplit.Engine;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Lanes;

/// <summary>What one kind of stage does with each particle. Routes are structs, so the walker's loop is compiled for each.</summary>
internal interface IRoute
{
    /// <summary>The step at which the particle must be looked at, at the latest; null if it does not set out.</summary>
    int? Depart(ref Particle particle, int index, int lane);

    /// <summary>Deals with a lane that wants attention, and says whether its particle is done.</summary>
    bool Attend(ref Particle particle, int index, int lane);
}

/// <summary>Walks a block's particles through the lanes, and refills a lane as soon as its particle is done.</summary>
internal sealed class Walker
{
    private const int Half = Frame.Lanes / 2;

    private readonly IDynamics dynamics;
    private readonly Seat[] seats = new Seat[Frame.Lanes];
    private readonly int longestSegment;
    private readonly int visitPeriod;
    private readonly bool cycles;
    private readonly bool hasPayloads;

    public Walker(PathLanes lanes, IDynamics dynamics)
    {
        (Lanes, this.dynamics, hasPayloads) = (lanes, dynamics, dynamics.HasPayloads);
        var problem = lanes.Problem;
        (Horizon, cycles) = (problem.Event.HorizonSteps ?? int.MaxValue, problem.Kind == EventKind.SteadyState);
        var stepCost = (double)problem.Timing.Substeps * problem.Columns.Count * (hasPayloads ? 50 : 1);
        longestSegment = problem.IsCostly ? 100_000 : (int)Math.Max(100_000, 3e7 / stepCost);
        visitPeriod = hasPayloads ? 1 : (int)(2000 / (stepCost + 3)) | 1;
    }

    public PathLanes Lanes { get; }

    public int Horizon { get; }

    public Block Block { get; private set; } = null!;

    /// <summary>The last step that a path may take before it is called endless.</summary>
    public int Patience(in Particle particle) =>
        Horizon != int.MaxValue ? Horizon : (int)Math.Min((long)particle.Step + longestSegment, int.MaxValue - 1);

    /// <summary>Runs the block, and counts the weighted visits to each bin of the grid on a sample of the ticks.</summary>
    /// <remarks>It leaves half of the frame's lanes out of use.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Work Run<TRoute>(Block block, ref TRoute route, CurveGrid? grid, StreamKey key, CancellationToken cancellation)
        where TRoute : struct, IRoute
    {
        Block = block;
        var particles = block.Particles;
        var (visits, untilVisit) = (grid?.NewBins(), grid is null ? long.MaxValue : key.Below(visitPeriod, -2));
        var (lanes, burst, next, active, steps) = (Lanes, dynamics.Burst, 0, 0u, 0L);
        lanes.Moving.All.Clear();
        while (true)
        {
            for (; active != uint.MaxValue && next < particles.Length; next++)
            {
                var lane = BitOperations.TrailingZeroCount(~active);
                if (route.Depart(ref particles[next], next, lane) is { } limit)
                {
                    Load(ref particles[next], next, lane, limit);
                    (active, steps) = (active | (1u << lane), steps - particles[next].Step);
                }
            }

            if (active == 0)
            {
                return new Work(steps * lanes.Problem.Timing.Substeps, visits);
            }

            if (BitOperations.PopCount(active) <= Half && !hasPayloads)
            {
                active = Narrow(active);
            }

            cancellation.ThrowIfCancellationRequested();
            for (int phase = 0, end; phase < burst; phase = end)
            {
                // A step whose visits are counted is taken alone.
                var counted = untilVisit == 0 ? lanes.Moving.Signs() : 0;
                end = phase + (int)Math.Clamp(untilVisit, 1, burst - phase);
                dynamics.Step(active, (phase, end), cancellation);
                if ((untilVisit -= end - phase) < 0)
                {
                    untilVisit = visitPeriod - 1;
                    CountVisits(counted, grid!, visits!);
                }
            }

            lanes.Inspect();
            if ((lanes.Broken.Signs() & active) is not 0 and var broken)
            {
                lanes.CheckVariables(BitOperations.TrailingZeroCount(broken));
            }

            for (var waiting = ~lanes.Moving.Signs() & active; waiting != 0; waiting &= waiting - 1)
            {
                var lane = BitOperations.TrailingZeroCount(waiting);
                var owner = seats[lane].Owner;
                if (route.Attend(ref particles[owner], owner, lane))
                {
                    (active, steps) = (active ^ (1u << lane), steps + (int)lanes.Step[lane]);
                }
                else
                {
                    lanes.Resume(lane);
                }
            }
        }
    }

    /// <summary>Puts the next particles into the lanes, in order, and says how many there were.</summary>
    public int LoadBatch(Block block, int first)
    {
        Block = block;
        var count = Math.Min(Frame.Lanes, block.Count - first);
        for (var lane = 0; lane < count; lane++)
        {
            Load(ref block.Particles[first + lane], first + lane, lane, int.MaxValue);
        }

        return count;
    }

    /// <summary>Whether the lane is in the target, has ended, or neither.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Marks Judge(int lane)
    {
        var target = Lanes.Target[lane];
        if (target == 1)
        {
            return !cycles || Lanes.Outside.Bits(lane) != 0 ? Marks.Hit : throw Overlap(lane);
        }

        var stop = Lanes.Stop[lane];
        return target == 0 && (stop == 1 || (stop == 0 && Lanes.Step[lane] >= Horizon)) ? Marks.Ended
            : double.IsNaN(target + stop + Lanes.Score[lane]) ? throw Lanes.Undecided(lane)
            : Marks.None;
    }

    /// <summary>Stores the lane's state in its particle, and adds the segment to its lineage.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Save(ref Particle particle, int index, int lane, Marks marks)
    {
        if (Block.Lineages is not null)
        {
            Trace(particle, index, lane);
        }

        SaveState(Block, index, lane);
        (particle.Step, particle.Peak) = ((int)Lanes.Step[lane], Lanes.Peak[lane]);
        particle.Score =
            marks == Marks.Hit ? double.PositiveInfinity
            : marks == Marks.Ended ? double.NegativeInfinity
            : Lanes.Score[lane];
        particle.Marks = (particle.Marks & Marks.Clone) | marks | (Lanes.Outside.Bits(lane) != 0 ? Marks.Outside : Marks.None);
    }

    /// <summary>For a path that goes on: the rest of its burst's draws go unused, so its lineage needs a new segment.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void BeginSegment(in Particle particle, int index, int lane)
    {
        if (Block.Lineages is not null && dynamics.Burst > 1)
        {
            Trace(particle, index, lane);
            seats[lane] = new Seat(index, (int)Lanes.Step[lane], Lanes.Key.Bits(lane));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SaveState(Block block, int index, int lane)
    {
        Lanes.State.Get(lane, block.State(index));
        if (hasPayloads)
        {
            block.Payloads![index] = dynamics.Save(lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CheckPatience(int lane)
    {
        if (Lanes.Step[lane] >= Lanes.Limit[lane])
        {
            throw Endless(lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Load(ref Particle particle, int index, int lane, int limit)
    {
        seats[lane] = new Seat(index, particle.Step, particle.Key);
        Lanes.State.Put(lane, Block.State(index));
        Lanes.Key.Bits(lane) = particle.Key;
        (Lanes.Moving.Bits(lane), Lanes.WasOutside.Bits(lane)) = (ulong.MaxValue, particle.Is(Marks.Outside) ? ulong.MaxValue : 0);
        (Lanes.Step[lane], Lanes.Limit[lane], Lanes.Peak[lane]) = (particle.Step, limit, particle.Peak);
        Lanes.Best[lane] = particle.Score;
        if (hasPayloads)
        {
            dynamics.Load(lane, Block.Payloads![index]!, particle.Is(Marks.Branched));
        }
    }

    /// <summary>
    /// The last paths of a block are the longest, so they move into the first half of the lanes, and the kernels skip the rest.
    /// </summary>
    private uint Narrow(uint active)
    {
        while (active >> Half != 0)
        {
            var (from, to) = (BitOperations.Log2(active), BitOperations.TrailingZeroCount(~active));
            Lanes.Transfer(from, to);
            (seats[to], active) = (seats[from], active ^ (1u << from) ^ (1u << to));
        }

        Lanes.Frame.UseLanes(Half);
        return active;
    }

    private void Trace(in Particle particle, int index, int lane) =>
        Block.Lineages![index] = (
            Block.Lineages[index] ?? new Lineage(Block.State(index).ToArray(), Block.Payloads?[index], particle.Step, null)
        ).Then(seats[lane].Key, (int)Lanes.Step[lane] - seats[lane].Departure, particle.Is(Marks.Branched));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountVisits(uint moved, CurveGrid grid, double[] visits)
    {
        Lanes.Inspect();
        for (; moved != 0; moved &= moved - 1)
        {
            var lane = BitOperations.TrailingZeroCount(moved);
            visits[grid.Bin(Lanes.Measure[lane])] += visitPeriod * Block.Particles[seats[lane].Owner].Weight;
        }
    }

    private SimulationException Overlap(int lane) =>
        new($"the recurrence set overlaps the target {Lanes.Where(lane)}. Choose a set of ordinary states, or leave 'recurrence' out.");

    private SimulationException Endless(int lane) =>
        new(
            FormattableString.Invariant($"a path has not ended after {longestSegment:N0} steps, {Lanes.Where(lane)}. ")
                + (
                    cycles
                        ? "It does not come back to the recurrence set, so the process may have no steady state, "
                            + "or a second regime that it hardly ever leaves."
                        : "Give the event a 'horizon', or a 'stop' that every path meets."
                )
        );

    /// <summary>Whose path a lane holds, and the step and stream with which its segment began.</summary>
    private readonly record struct Seat(int Owner, int Departure, ulong Key);
}
