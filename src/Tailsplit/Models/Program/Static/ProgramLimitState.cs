using System.Runtime.InteropServices;
using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program.Static;

/// <summary>A static model whose particles are points of standard normal space, with the program's outputs there as payloads.</summary>
internal sealed class ProgramLimitState : ILimitState
{
    private readonly ProblemSpec problem;
    private readonly Evaluator evaluator;
    private readonly InputKernels kernels;
    private readonly Rows normals;
    private readonly MixtureDraws mixture;
    private readonly Lazy<DensitySlopes> slopes;

    /// <param name="problem">The problem.</param>
    /// <param name="frame">The thread's working memory.</param>
    /// <param name="evaluator">Makes the calls.</param>
    /// <param name="handed">The names that the program is given in its templates and arguments.</param>
    public ProgramLimitState(ProblemSpec problem, Frame frame, Evaluator evaluator, IReadOnlySet<string> handed)
    {
        (this.problem, this.evaluator, kernels, normals) = (
            problem,
            evaluator,
            new InputKernels(problem, frame),
            frame.Allocate(problem.Sources)
        );
        (mixture, slopes) = (new MixtureDraws(frame, normals), new(() => new DensitySlopes(problem, frame, handed)));
    }

    public int Width => normals.Length;

    public bool HasPayloads => true;

    public int BranchCount => 1;

    public Work Advance(Block block, Goal goal, StreamKey key, CancellationToken cancellation) =>
        goal switch
        {
            MarkovMove move => RunChains(block, move, key, cancellation),
            DrawMixture changed => Sample(block, changed, key, cancellation),
            _ => Settle(block, [.. Enumerable.Range(0, block.Count).Select(slot => (slot, Normals(key.Child(slot)), 1.0))], cancellation),
        };

    public Reading[] Read(Cell cell, int count, Action<int, double[]> place, CancellationToken cancellation)
    {
        var points = new double[count][];
        for (var index = 0; index < count; index++)
        {
            place(index, points[index] = new double[Width]);
        }

        return Array.ConvertAll(Evaluate(points, cancellation), each => new Reading(each.Score, each.Target == 1, 0));
    }

    public IReadOnlyList<EventDraw> Describe(Block block) => kernels.Describe(PointsOf(block));

    public double[] Observe(Block block)
    {
        var points = PointsOf(block);
        var rows = kernels.Observe(points, OutputsOf(block));
        foreach (var (point, row) in points.Zip(rows))
        {
            if (Array.FindIndex(row, value => !double.IsFinite(value)) is >= 0 and var bad)
            {
                throw Failure($"the observed '{problem.Observed[bad].Name}' is no finite number", point);
            }
        }

        return [.. rows.SelectMany(row => row)];
    }

    public double[] Points(Block block, StreamKey key) => block.States.ToArray();

    public double[] Respond(double[] points, Perturbation[] perturbations) =>
        Array.ConvertAll(perturbations, each => slopes.Value.Mean(each.Parameter, [.. points.Chunk(Width)]));

    public void Dispose() => evaluator.Dispose();

    private static double[][] OutputsOf(Block block) =>
        [.. block.Payloads!.Take(block.Count).Select(bytes => MemoryMarshal.Cast<byte, double>(bytes).ToArray())];

    private static double Height(Evaluation at) => at.Target == 1 ? double.PositiveInfinity : Math.Min(at.Score, double.MaxValue);

    private static void Keep(Block kept, Block parents, int parent, Evaluation at, double weight)
    {
        ref var child = ref kept.Add(parents, parent);
        (child.Score, child.Best, child.Reach) = (Height(at), Height(at), at.Measure);
        (child.Weight, child.Marks) = (child.Weight * weight, at.Target == 1 ? Marks.Hit : Marks.None);
        at.Point.CopyTo(kept.State(kept.Count - 1));
        kept.Payloads![kept.Count - 1] = MemoryMarshal.AsBytes(at.Outputs.AsSpan()).ToArray();
    }

    private double[][] PointsOf(Block block) => [.. block.States.ToArray().Chunk(Width)];

    private double[] Normals(StreamKey key) => [.. Enumerable.Range(0, Width).Select(source => NormalScores.Draw(key, source))];

    private SimulationException Failure(string cause, double[] point) =>
        new(
            $"{cause} at {Diagnosis.List(problem.Columns, kernels.Describe([point])[0].Values)}. Guard the formula with if(), "
                + "or truncate a variable."
        );

    private Evaluation[] Evaluate(double[][] points, CancellationToken cancellation)
    {
        var inputs = Array.ConvertAll(kernels.Describe(points), draw => draw.Values);
        return Array.FindIndex(inputs, row => !row.All(double.IsFinite)) is >= 0 and var bad
            ? throw Failure("an input is no finite number", points[bad])
            : kernels.Judge(points, evaluator.Evaluate(points, inputs, cancellation));
    }

    /// <summary>For points that count towards an estimate, where a NaN must not pass for a miss.</summary>
    private Evaluation[] Decide(double[][] points, CancellationToken cancellation) =>
        Evaluate(points, cancellation) is var found && Array.Find(found, each => double.IsNaN(each.Target)) is { } undecided
            ? throw Failure("the target is NaN", undecided.Point)
            : found;

    /// <summary>Replaces the block by these draws.</summary>
    private Work Settle(Block block, List<(int Slot, double[] Point, double Weight)> draws, CancellationToken cancellation)
    {
        var kept = block.Like(draws.Count);
        foreach (var (draw, at) in draws.Zip(Decide([.. draws.Select(draw => draw.Point)], cancellation)))
        {
            Keep(kept, block, draw.Slot, at, draw.Weight);
        }

        block.Become(kept);
        return new Work(draws.Count);
    }

    private Work Sample(Block block, DrawMixture goal, StreamKey key, CancellationToken cancellation)
    {
        var draws = new List<(int Slot, double[] Point, double Weight)>();
        mixture.Aim(goal, block.Count, key.Uniform());
        foreach (var slots in Enumerable.Range(0, block.Count).Chunk(Frame.Lanes))
        {
            normals.PutRows([.. slots.SelectMany(slot => Normals(key.Child(slot)))]);
            mixture.Fill(slots[0]);
            draws.AddRange(slots.Select((slot, lane) => (slot, mixture.Points.Get(lane), mixture.Weights[lane])));
        }

        draws.RemoveAll(draw => draw.Weight < DrawMixture.NegligibleWeight);
        var work = Settle(block, draws, cancellation);
        foreach (ref var particle in block.Particles)
        {
            particle.Weight = particle.Is(Marks.Hit) ? particle.Weight : 0;
        }

        return work;
    }

    /// <summary>
    /// Plain Crank-Nicolson chains, all in step so that each step fills a batch. Work's count is the moves that were accepted.
    /// </summary>
    private Work RunChains(Block block, MarkovMove goal, StreamKey key, CancellationToken cancellation)
    {
        const double Share = 1.0 / MarkovMove.Length;
        var (stride, bins, kept) = (goal.Move?.Steps[0] ?? 1, goal.Grid?.NewBins(), block.Like(block.Count));
        var (chains, steps, accepted) = (
            goal.Move is null ? new Evaluation[block.Count] : kernels.Judge(PointsOf(block), OutputsOf(block)),
            0,
            0
        );
        for (var step = 0; step < MarkovMove.Length; step++)
        {
            var proposals =
                goal.Move is not null && step == 0
                    ? []
                    : chains.Select((chain, slot) => Propose(chain, stride, key.Child(slot).Child(step)));
            foreach (var (slot, proposal) in Decide([.. proposals], cancellation).Index())
            {
                var accepts = Height(proposal) >= goal.Level;
                (chains[slot], steps, accepted) = (accepts ? proposal : chains[slot], steps + 1, accepted + (accepts ? 1 : 0));
            }

            foreach (var (slot, chain) in chains.Index())
            {
                if (Height(chain) >= goal.Next)
                {
                    Keep(kept, block, slot, chain, Share);
                }
                else
                {
                    bins?[goal.Grid!.Bin(chain.Measure)] += block.Particles[slot].Weight * Share;
                }
            }
        }

        block.Become(kept);
        return new Work(steps, bins, [accepted]);
    }

    private double[] Propose(Evaluation? from, double stride, StreamKey key)
    {
        var point = Geometry.Times(Normals(key), stride);
        Geometry.Add(point, from?.Point ?? point, Math.Sqrt(1 - (stride * stride)));
        return point;
    }
}
