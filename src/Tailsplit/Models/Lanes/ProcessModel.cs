using Tailsplit.Engine;
using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Lanes;

/// <summary>A stochastic process: turns each goal into routes for the walker, whatever the dynamics.</summary>
internal sealed class ProcessModel : IModel
{
    private readonly PathLanes lanes;
    private readonly IDynamics dynamics;
    private readonly Problem problem;
    private readonly Walker walker;
    private readonly Rows observed;
    private readonly Kernel observe;

    public ProcessModel(PathLanes lanes, IDynamics dynamics)
    {
        (this.lanes, this.dynamics, problem, walker) = (lanes, dynamics, lanes.Problem, new Walker(lanes, dynamics));
        observed = lanes.Frame.Allocate(problem.Observed.Count);
        observe = new Kernel(lanes.Frame, () =>
        {
            var lowering = new Lowering(lanes.Read);
            return problem.Observed.Select(
                (each, index) =>
                    LaneOperation.Store(
                        observed.Slice(index),
                        problem.Kind == EventKind.SteadyState
                            ? (LaneOperation)lanes.Tallies.Slice(index + 1) / lanes.Tallies.Slice(0)
                            : lowering.Value(each.Value)
                    )
            );
        });
    }

    public int Width => lanes.State.Length;

    public bool HasPayloads => dynamics.HasPayloads;

    public Work Advance(Block block, Goal goal, StreamKey key, CancellationToken cancellation)
    {
        Work Walk<TRoute>(TRoute route, double level = double.PositiveInfinity, bool passing = false, CurveGrid? grid = null)
            where TRoute : struct, IRoute
        {
            lanes.WatchFor(
                route is DriftRoute ? Watch.Nothing
                    : route is ExploreRoute or ReplayRoute ? Watch.Exploring
                    : passing ? Watch.Passing
                    : Watch.Stopping,
                level,
                goal.Recurrence
            );
            lanes.Floor.All.Fill(double.NegativeInfinity);
            try
            {
                return walker.Run(block, ref route, grid, key, cancellation);
            }
            finally
            {
                lanes.Frame.UseLanes(Frame.Lanes);
            }
        }

        switch (goal)
        {
            case Begin or Drift:
                if (goal is Begin)
                {
                    Start(block, key.Child(-1), cancellation);
                }

                var drifting = Walk(new DriftRoute(walker, goal as Drift ?? new Drift(problem.Timing.BurnInSteps), key));
                Inspect(block, goal);
                return drifting;
            case Climb climb:
                return Walk(new ClimbRoute(walker, climb, key), climb.Level, grid: climb.Grid);
            case Explore { Above: { } above }:
                var replaying = Walk(new ReplayRoute(walker, Math.BitIncrement(above), Marks.Clone), Math.BitIncrement(above));
                return new Work(replaying.Steps + Walk(new ExploreRoute(walker, Marks.Clone, key)).Steps);
            case Explore:
                return Walk(new ExploreRoute(walker, Marks.None, key));
            case Replay:
                return Walk(new ReplayRoute(walker, double.PositiveInfinity, Marks.None));
            case CountCycles cruise:
                Inspect(block, goal);
                var entries = cruise.KeepEntries ? block.Like(block.Count) : null;
                var route = new CountCyclesRoute(walker, cruise.Steps, entries, key);

                // Only a traced block stops at every visit to the target, to sample one.
                var cruising = Walk(route, passing: entries is not null || block.Lineages is null, grid: cruise.Grid);
                if (entries is not null)
                {
                    block.Become(entries);
                }

                return cruising with
                {
                    Counts = route.Counts,
                };
            case FinishCycle finish:
                return Walk(new FinishRoute(walker, key), passing: true, grid: finish.Grid);
            case Tilt tilt:
                return Walk(new TiltRoute(walker, tilt, key), passing: true);
            default:
                throw new ArgumentOutOfRangeException(nameof(goal));
        }
    }

    public double[] Observe(Block block)
    {
        var result = new double[block.Count * observed.Length];
        for (var first = 0; first < block.Count; first += Frame.Lanes)
        {
            var rows = result.AsSpan(first * observed.Length, walker.LoadBatch(block, first) * observed.Length);
            observe.Run();
            observed.GetRows(rows);
            if (Array.FindIndex(rows.ToArray(), value => !double.IsFinite(value)) is >= 0 and var bad)
            {
                var (name, term) = problem.Observed[bad % observed.Length];
                throw lanes.Failure(term, $"the observed '{name}' has overflowed or", bad / observed.Length);
            }
        }

        return result;
    }

    public IReadOnlyList<EventDraw> Describe(Block block) =>
        [
            .. Enumerable
                .Range(0, block.Count)
                .Where(index => double.IsPositiveInfinity(block.Particles[index].Score))
                .Select(index => new EventDraw(
                    block.Particles[index].Step * problem.Timing.Dt,
                    block.State(index)[..lanes.Variables.Length].ToArray(),
                    Path: block.Lineages?[index] is { } lineage ? PathTracer.Retrace(lineage, lanes, dynamics) : null
                )),
        ];

    public void Dispose() => dynamics.Dispose();

    private void Start(Block block, StreamKey key, CancellationToken cancellation)
    {
        lanes.Step.All.Fill(-problem.Timing.BurnInSteps);
        for (var first = 0; first < block.Count; first += Frame.Lanes)
        {
            var count = Math.Min(Frame.Lanes, block.Count - first);
            for (var lane = 0; lane < count; lane++)
            {
                lanes.Key.Bits(lane) = key.Child(first + lane).Value;
            }

            dynamics.Start(uint.MaxValue >> (Frame.Lanes - count), cancellation);
            for (var lane = 0; lane < count; lane++)
            {
                lanes.CheckVariables(lane);
                walker.SaveState(block, first + lane, lane);
                block.Particles[first + lane].Step = -problem.Timing.BurnInSteps;
            }
        }
    }

    /// <summary>Makes each stored state the beginning of a path: tests it, and clears its past.</summary>
    private void Inspect(Block block, Goal goal)
    {
        lanes.WatchFor(Watch.Nothing, double.PositiveInfinity, goal.Recurrence);
        for (var first = 0; first < block.Count; first += Frame.Lanes)
        {
            var count = walker.LoadBatch(block, first);
            lanes.WasOutside.All.Clear();
            lanes.Inspect();
            lanes.Tallies.All.Clear();
            for (var lane = 0; lane < count; lane++)
            {
                ref var particle = ref block.Particles[first + lane];
                var marks = problem.Kind == EventKind.TimeAverage ? Marks.None : walker.Judge(lane);
                var branched = particle.Marks & Marks.Branched;
                lanes.Peak[lane] = lanes.Measure[lane];
                walker.Save(ref particle, first + lane, lane, marks);
                (particle.Best, particle.Reach) = (problem.Kind == EventKind.TimeAverage ? 0 : particle.Score, particle.Peak);
                particle.Marks |= branched;
                particle.Step = problem.Kind == EventKind.SteadyState ? 0 : particle.Step;
                block.Lineages?[first + lane] = null;
            }
        }
    }
}
