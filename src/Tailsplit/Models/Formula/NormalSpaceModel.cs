using Tailsplit.Engine;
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

    public NormalSpaceModel(ProblemSpec problem, Frame frame)
        : base(problem, frame)
    {
        noise = new NoiseBank(frame, Key, Width);
        var fresh = noise.Normals.Slice(0, Width);
        draw = new Kernel(frame, () => Readings(Lower(fresh)).Append(LaneOperation.Store(State, fresh)));
    }

    public override Work Advance(Block block, Goal goal, StreamKey key, CancellationToken cancellation)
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

    protected override Lowering Lower(Rows state) => new(leaf => Chance.FromNormal(state.Slice(leaf.Offset, leaf.Length)).View(leaf.Fn));
}
