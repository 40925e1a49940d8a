using System.Runtime.CompilerServices;
using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Formula;

/// <summary>A static problem whose particles are points of standard normal space.</summary>
internal sealed class NormalSpaceModel : StaticModel
{
    private readonly NoiseBank noise;
    private readonly Kernel draw;
    private readonly MixtureDraws mixture;
    private readonly Kernel read;

    public NormalSpaceModel(ProblemSpec problem, Frame frame)
        : base(problem, frame)
    {
        noise = new NoiseBank(frame, Key, Width);
        var fresh = noise.Normals.Slice(0, Width);
        draw = new Kernel(frame, () => Readings(Lower(fresh)).Append(LaneOperation.Store(State, fresh)));
        mixture = new MixtureDraws(frame, fresh);
        read = new Kernel(frame, () => Readings(Lower(mixture.Points)));
    }

    public override Work Advance(Block block, Goal goal, StreamKey key, CancellationToken cancellation) =>
        goal is DrawMixture changed ? Sample(block, changed, key, cancellation) : Sample(block, key, cancellation);

    protected override Lowering Lower(Rows state) => new(leaf => Chance.FromNormal(state.Slice(leaf.Offset, leaf.Length)).View(leaf.Fn));

    /// <summary>Moves the draws that hit to the front of the block, and drops the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Work Sample(Block block, DrawMixture goal, StreamKey key, CancellationToken cancellation)
    {
        var (count, kept) = (block.Count, 0);
        var particles = block.Particles;
        mixture.Aim(goal, count, key.Uniform());
        for (var first = 0; first < count; first += Frame.Lanes)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var lane = 0; lane < Frame.Lanes; lane++)
            {
                Key.Bits(lane) = key.Child(first + lane).Value;
            }

            noise.Fill();
            mixture.Fill(first);
            read.Run();
            for (var lane = 0; lane < Math.Min(Frame.Lanes, count - first); lane++)
            {
                if (Target[lane] == 0 || mixture.Weights[lane] < DrawMixture.NegligibleWeight)
                {
                    continue;
                }

                if (Target[lane] != 1)
                {
                    mixture.Points.All.CopyTo(State.All);
                    throw Failure(Problem.Event.Target, "the target", lane);
                }

                ref var hit = ref particles[kept];
                (hit.Founder, hit.Weight) = (particles[first + lane].Founder, mixture.Weights[lane]);
                (hit.Best, hit.Reach, hit.Marks) = (double.PositiveInfinity, Measure[lane], Marks.Hit);
                mixture.Points.Get(lane, block.State(kept++));
            }
        }

        block.Truncate(kept);
        return new Work(count);
    }

    private Work Sample(Block block, StreamKey key, CancellationToken cancellation)
    {
        for (var first = 0; first < block.Count; first += Frame.Lanes)
        {
            cancellation.ThrowIfCancellationRequested();
            var count = Load(block, first, key);
            noise.Fill();
            draw.Run();
            Save(block, first, count);
            for (var lane = 0; lane < count; lane++)
            {
                ref var particle = ref block.Particles[first + lane];
                var hit = double.IsNaN(Target[lane]) ? throw Failure(Problem.Event.Target, "the target", lane) : Target[lane] == 1;
                (particle.Best, particle.Reach, particle.Marks) = (
                    hit ? double.PositiveInfinity : double.NegativeInfinity,
                    Measure[lane],
                    hit ? Marks.Hit : Marks.None
                );
            }
        }

        return new Work(block.Count);
    }
}
