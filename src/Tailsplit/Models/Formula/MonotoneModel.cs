using System.Runtime.CompilerServices;
using Tailsplit.Engine;
using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Formula;

/// <summary>A static problem as a process on [0, 1] that only ever leaves the event: each source of chance is a gamma process.</summary>
/// <remarks>A Poisson variable that must stay small is its own Poisson process, and its state is its count.</remarks>
internal sealed class MonotoneModel : StaticModel
{
    /// <summary>Keeps the score of a Poisson variable with no rate from being 0 / 0.</summary>
    private const double LeastRate = 1e-300;

    private readonly Trend[] trends;
    private readonly RandomVariable[] counters;
    private readonly GammaIncrements increments;
    private readonly Kernel count;
    private readonly Kernel grow;
    private readonly Rows sources;
    private readonly Kernel locate;

    public MonotoneModel(ProblemSpec problem, Frame frame)
        : base(problem, frame)
    {
        trends = problem.ProveTrends();
        counters =
        [
            .. problem.Randoms.Where(random =>
                random.Value is { Fn: Fn.PoissonQuantile, Arguments: [{ Values: not null }, { Fn: Fn.FallingExponential }, _] }
                && !trends.AsSpan(random.Offset, random.Length).ContainsAny(Trend.Rising, Trend.Either)
            ),
        ];
        increments = new GammaIncrements(frame, Key, Width);
        sources = frame.Allocate(Width);
        locate = new Kernel(frame, () =>
        {
            var lowering = Lower(State);
            return problem.Randoms.Select(random =>
                LaneOperation.Store(Part(sources, random), lowering.Value(Term.Leaf(Fn.NormalScore, random.Offset, random.Size)))
            );
        });
        count = new Kernel(frame, () => counters.Select(Arrivals));
        grow = new Kernel(frame, () =>
        {
            var grown = problem.Randoms.ToDictionary(
                random => random.Offset,
                random => (LaneOperation)Part(State, random) + Part(increments.Values, random)
            );
            return Readings(Lower(offset => grown[offset]))
                .Concat(problem.Randoms.Select(random => LaneOperation.Store(Part(State, random), grown[random.Offset])));
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Work Advance(Block block, Goal goal, StreamKey key, CancellationToken cancellation)
    {
        var (from, to) = (AddIncrements)goal;
        var last = to >= 1;
        increments.SetShape(to - from);
        for (var first = 0; first < block.Count; first += Frame.Lanes)
        {
            cancellation.ThrowIfCancellationRequested();
            var loaded = Load(block, first, key);
            if (counters.Length < Problem.Randoms.Count)
            {
                increments.Fill();
            }

            count.Run();
            grow.Run();
            Save(block, first, loaded);
            var particles = block.Particles.Slice(first, loaded);
            for (var lane = 0; lane < particles.Length; lane++)
            {
                // Early values are astronomical, and may meet as infinity over infinity. Only a definite "no" drops a particle then.
                ref var particle = ref particles[lane];
                particle.Best = Target[lane] == 0 ? -1 : 0;
                particle.Reach = last ? Measure[lane] : double.NaN;
                if (last)
                {
                    particle.Marks =
                        double.IsNaN(Target[lane]) ? throw Failure(Problem.Event.Target, "the target", lane)
                        : Target[lane] == 1 ? Marks.Hit
                        : Marks.None;
                }
            }
        }

        return new Work(block.Count);
    }

    public override double[] Points(Block block, StreamKey key)
    {
        var points = new double[block.Count * Width];
        for (var first = 0; first < block.Count; first += Frame.Lanes)
        {
            var loaded = Load(block, first, default);
            locate.Run();
            sources.GetRows(points.AsSpan(first * Width, loaded * Width));
        }

        foreach (var counter in counters)
        {
            for (var cell = 0; cell < block.Count * counter.Length; cell++)
            {
                var (particle, element) = int.DivRem(cell, counter.Length);
                var at = (particle * Width) + counter.Offset + element;
                points[at] = CountQuantiles.ScoreOfPoisson(counter.Value.Arguments[0].ValueAt(element), block.States[at], key.Uniform(at));
            }
        }

        return points;
    }

    protected override Lowering Lower(Rows state) => Lower(offset => Part(state, Problem.Randoms.First(random => random.Offset == offset)));

    private static Rows Part(Rows rows, RandomVariable random) => rows.Slice(random.Offset, random.Length);

    private Lowering Lower(Func<int, LaneOperation> process)
    {
        var lowering = new Lowering(leaf =>
        {
            var rises = trends.Skip(leaf.Offset).Take(leaf.Length).Select(trend => Scalar.Mask(trend != Trend.Rising).Value);
            return Chance.FromExponential(process(leaf.Offset), LaneOperation.Constant([.. rises])).View(leaf.Fn);
        });
        foreach (var counter in counters)
        {
            var rate = LaneOperation.Constant(counter.Value.Arguments[0].Values!);
            lowering.Define(counter.Value, process(counter.Offset));
            lowering.Define(counter.Score, (process(counter.Offset) - rate) / LaneOperation.Sqrt(rate + LeastRate));
        }

        return lowering;
    }

    /// <summary>Its draws lie before the stream's start, where no gamma try goes.</summary>
    private LaneOperation Arrivals(RandomVariable counter)
    {
        var chance = Chance.FromExponential(
            Draws<LaneOperation>.Exponential(NoiseBank.Positions(Key, counter.Offset - Width - 1, counter.Length)),
            LaneOperation.True
        );
        var rate = LaneOperation.Constant(counter.Value.Arguments[0].Values!) * increments.Shape;
        var arrivals = LaneOperation.Call(
            counter.Length,
            RowFunctions.EachLane(_ => CountQuantiles.Poisson, counter.Length),
            rate,
            -chance.Falling,
            -chance.Rising
        );
        return LaneOperation.Store(Part(increments.Values, counter), arrivals);
    }
}
