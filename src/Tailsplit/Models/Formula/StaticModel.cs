using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Formula;

/// <summary>A static problem. A state holds one number for each source of chance; what it means is up to the subclass.</summary>
internal abstract class StaticModel : IStaticModel
{
    private readonly Rows observed;
    private readonly Rows values;
    private readonly Rows scores;
    private readonly Kernel observe;
    private readonly Kernel describe;
    private EventOutflow? outflow;

    protected StaticModel(ProblemSpec problem, Frame frame)
    {
        (Problem, Frame, Width) = (problem, frame, problem.Sources);
        (State, Key, Target, Measure) = (frame.Allocate(Width), frame.Allocate(), frame.Allocate(), frame.Allocate());
        (observed, values, scores) = (frame.Allocate(problem.Observed.Count), frame.Allocate(Width), frame.Allocate(Width));
        observe = new Kernel(frame, () =>
        {
            var lowering = Lower(State);
            return problem.Observed.Select((each, index) => LaneOperation.Store(observed.Slice(index), lowering.Value(each.Value)));
        });
        describe = new Kernel(frame, () =>
        {
            var lowering = Lower(State);
            return problem.Randoms.SelectMany(random =>
                new[]
                {
                    LaneOperation.Store(values.Slice(random.Offset, random.Length), lowering.Value(random.Value)),
                    LaneOperation.Store(scores.Slice(random.Offset, random.Length), lowering.Value(random.Score)),
                }
            );
        });
    }

    public int Width { get; }

    public bool HasPayloads => false;

    protected ProblemSpec Problem { get; }

    protected Frame Frame { get; }

    protected Rows State { get; }

    protected Rows Key { get; }

    /// <summary>1, 0 or NaN.</summary>
    protected Rows Target { get; }

    protected Rows Measure { get; }

    public abstract Work Advance(Block block, Goal goal, StreamKey key, CancellationToken cancellation);

    public double[] Observe(Block block)
    {
        var result = new double[block.Count * observed.Length];
        for (var first = 0; first < block.Count; first += Frame.Lanes)
        {
            var count = Load(block, first, default);
            observe.Run();
            for (var lane = 0; lane < count; lane++)
            {
                var row = result.AsSpan((first + lane) * observed.Length, observed.Length);
                observed.Get(lane, row);
                if (Array.FindIndex(row.ToArray(), value => !double.IsFinite(value)) is >= 0 and var bad)
                {
                    throw Failure(Problem.Observed[bad].Value, $"the observed '{Problem.Observed[bad].Name}' has overflowed or", lane);
                }
            }
        }

        return result;
    }

    public IReadOnlyList<EventDraw> Describe(Block block)
    {
        var draws = new List<EventDraw>();
        for (var first = 0; first < block.Count; first += Frame.Lanes)
        {
            var count = Load(block, first, default);
            describe.Run();
            draws.AddRange(Enumerable.Range(0, count).Select(lane => new EventDraw(null, values.Get(lane), scores.Get(lane))));
        }

        return draws;
    }

    public virtual double[] Points(Block block, StreamKey key) => block.States.ToArray();

    public double[] Respond(double[] points, Perturbation[] perturbations) =>
        (outflow ??= new EventOutflow(Problem, Frame)).Respond(points, perturbations);

    public void Dispose() { }

    /// <summary>Reads formulas at a state that lies in these rows.</summary>
    protected abstract Lowering Lower(Rows state);

    protected IEnumerable<LaneOperation> Readings(Lowering lowering) =>
        [
            LaneOperation.Store(Target, lowering.Test(Problem.Event.Target).AsNumber),
            LaneOperation.Store(Measure, Problem.Event.Measure is { } measure ? lowering.Value(measure.Value) : double.NaN),
        ];

    /// <summary>Puts the next particles into the lanes, each with its stream, and says how many there were.</summary>
    protected int Load(Block block, int first, StreamKey key)
    {
        var count = Math.Min(Frame.Lanes, block.Count - first);
        State.PutRows(block.States.Slice(first * Width, count * Width));
        for (var lane = 0; lane < count; lane++)
        {
            Key.Bits(lane) = key.Child(first + lane).Value;
        }

        return count;
    }

    protected void Save(Block block, int first, int count) => State.GetRows(block.States.Slice(first * Width, count * Width));

    /// <summary>For a term that is NaN at the state in this lane.</summary>
    protected SimulationException Failure(Term term, string what, int lane)
    {
        describe.Run();
        return new SimulationException(
            $"{Diagnosis.Blame(Frame, Lower(State), term, what, lane)} at {Diagnosis.List(Problem.Columns, values.Get(lane))}. "
                + DomainFault.Advice(Problem, term, values.Get(lane), scores.Get(lane))
        );
    }
}
