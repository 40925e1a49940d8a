using System.Numerics;
using System.Runtime.CompilerServices;
using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Formulas;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Formula;

/// <summary>A static problem whose particles are Markov chains in standard normal space, each held above a level.</summary>
internal sealed class SubsetModel : StaticModel, ILimitState
{
    /// <summary>Every state of a chain has the same law, so the curve loses little by counting one in this many.</summary>
    private const int CurveThinning = 4;

    /// <summary>Only a first capacity: about a fifth of a chain's states survive, and the block can grow.</summary>
    private const int KeptPerChain = 3;

    private readonly NoiseBank noise;
    private readonly ChainKernel chains;

    public SubsetModel(ProblemSpec problem, Scoring scoring, Frame frame)
        : base(problem, frame)
    {
        noise = new NoiseBank(frame, Key, Width, ChainKernel.Exponentials);
        var branches = new Branches(problem, scoring);
        (chains, BranchCount) = (new ChainKernel(problem, branches, frame, State, noise), branches.Count);
    }

    public int BranchCount { get; }

    /// <summary>Work's counts: the moves that were accepted, and those that crossed the next level.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Work Advance(Block block, Goal goal, StreamKey key, CancellationToken cancellation)
    {
        var (cell, move, level, next, grid) = (MarkovMove)goal;
        var region = move is null && cell.HiddenRegion >= 0 ? new HiddenRegionDraws(cell.HiddenRegions[cell.HiddenRegion]) : null;
        var share = (region is null ? 1 : Portable.Exp(region.LogMass)) / MarkovMove.Length;
        var (bins, kept) = (grid?.NewBins(), block.Like(block.Count * KeptPerChain));
        long accepted = 0,
            crossings = 0;
        chains.Aim(cell, move, level, next);
        for (var first = 0; first < block.Count; first += Frame.Lanes)
        {
            cancellation.ThrowIfCancellationRequested();
            var parents = block.Particles.Slice(first, Load(block, first, key));
            var (used, above) = (uint.MaxValue >> (Frame.Lanes - parents.Length), Resume(parents, next));
            for (var step = 0; step < MarkovMove.Length; step++)
            {
                var counted = used;
                if (move is null || step > 0)
                {
                    noise.Fill();
                    counted &= region?.Apply(noise.Normals, noise.Exponentials) ?? used;
                    var before = above;
                    above = Step(counted);
                    accepted += BitOperations.PopCount(chains.Accepted.Signs() & used);
                    crossings += BitOperations.PopCount(before ^ above);
                }

                Keep(parents, above, share, kept);
                var isBinned = bins is not null && step % CurveThinning == CurveThinning - 1;
                for (var lanes = isBinned ? counted & ~above : 0; lanes != 0; lanes &= lanes - 1)
                {
                    var lane = BitOperations.TrailingZeroCount(lanes);
                    bins![grid!.Bin(chains.Reach[lane])] += parents[lane].Weight * share * CurveThinning;
                }
            }
        }

        var steps = (long)block.Count * (move is null ? MarkovMove.Length : MarkovMove.Length - 1);
        block.Become(kept);
        return new Work(steps, bins, [accepted, crossings]);
    }

    public Reading[] Read(Cell cell, int count, Action<int, double[]> place, CancellationToken cancellation)
    {
        var (readings, point) = (new Reading[count], new double[Width]);
        chains.Aim(cell, new Move([0]), double.NegativeInfinity, 0);
        noise.Normals.All.Clear();
        noise.Exponentials.All.Clear();
        for (var first = 0; first < count; first += Frame.Lanes)
        {
            cancellation.ThrowIfCancellationRequested();
            var used = Math.Min(Frame.Lanes, count - first);
            for (var lane = 0; lane < used; lane++)
            {
                place(first + lane, point);
                State.Put(lane, point);
            }

            chains.Run();
            for (var lane = 0; lane < used; lane++)
            {
                readings[first + lane] = chains.Proposed(lane);
            }
        }

        return readings;
    }

    protected override Lowering Lower(Rows state) => new(leaf => Chance.FromNormal(state.Slice(leaf.Offset, leaf.Length)).View(leaf.Fn));

    /// <summary>Takes up the chains where their parents stand, and says which of those reach the next level.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private uint Resume(ReadOnlySpan<Particle> parents, double next)
    {
        var above = 0u;
        for (var lane = 0; lane < parents.Length; lane++)
        {
            ref readonly var parent = ref parents[lane];
            (chains.Score[lane], chains.Reach[lane], chains.Hit[lane]) = (parent.Score, parent.Reach, (int)(parent.Marks & Marks.Hit));
            above |= (parent.Score >= next ? 1u : 0) << lane;
        }

        return above;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Step(uint used)
    {
        chains.Run();
        return (chains.Undecided.Signs() & used) is not 0 and var undecided
            ? throw Failure(Problem.Event.Target, "the target", BitOperations.TrailingZeroCount(undecided))
            : chains.Above.Signs() & used;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Keep(ReadOnlySpan<Particle> parents, uint lanes, double share, Block kept)
    {
        var (slot, count) = (kept.Count, BitOperations.PopCount(lanes));
        kept.Extend(count);
        var particles = kept.Particles;
        for (; lanes != 0; lanes &= lanes - 1, slot++)
        {
            var lane = BitOperations.TrailingZeroCount(lanes);
            ref var child = ref particles[slot];
            child = parents[lane];
            (child.Score, child.Best, child.Reach) = (chains.Score[lane], chains.Score[lane], chains.Reach[lane]);
            (child.Weight, child.Marks) = (child.Weight * share, (Marks)(int)chains.Hit[lane]);
            State.Get(lane, kept.State(slot));
        }
    }
}
