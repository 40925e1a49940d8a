using System.Runtime.CompilerServices;
using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Models.Lanes;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Formula;

/// <summary>
/// The <c>[state]</c> table as SIMD code: Euler-Maruyama steps for drifts, and one update per observed step for the rest.
/// </summary>
internal sealed class FormulaDynamics : IDynamics
{
    /// <summary>A longer burst would save few looks at the lanes, and leave halted ones idle for longer.</summary>
    private const int LongestBurst = 8;

    /// <summary>The most variables whose step costs less than a call to a kernel of its own.</summary>
    private const int LargestJoined = 4;

    // The draws of one batch stay in the fastest cache.
    private const int BatchDraws = 32;

    /// <summary>This many updates of one variable outweigh a look at the lanes.</summary>
    private const int BurstUpdates = 24;

    private readonly PathLanes lanes;
    private readonly ProblemSpec problem;
    private readonly int substeps;
    private readonly Rows elapsed;
    private readonly Supply startSupply;
    private readonly Supply stepSupply;
    private readonly NoiseBank wiener;
    private readonly Kernel start;
    private readonly Kernel? euler;
    private readonly Kernel? prepare;
    private readonly Kernel? commit;

    public FormulaDynamics(PathLanes lanes)
    {
        (this.lanes, problem, substeps) = (lanes, lanes.Problem, lanes.Problem.Timing.Substeps);
        var (frame, states) = (lanes.Frame, problem.States);
        var moves = states.SelectMany(state => new[] { state.Drift, state.Noise, state.Next }).OfType<Term>().ToList();
        var noises = states.Where(state => state.Noise is not null).Sum(state => state.Length);
        elapsed = frame.Allocate();

        // A lane idles for half a burst whenever its path needs a decision, so large states take short ones.
        Burst = substeps > 1 ? 1 : Math.Clamp(BurstUpdates / lanes.Variables.Length, 1, LongestBurst);
        var batches = 1 + ((substeps - 1) / Math.Max(1, BatchDraws / Math.Max(1, noises)));
        startSupply = new Supply(lanes, states.Select(state => state.Start), 0, 1);
        stepSupply = new Supply(lanes, moves, substeps == 1 ? noises : 0, Burst);
        wiener = substeps == 1 ? stepSupply.Bank : new NoiseBank(frame, lanes.Key, noises, phases: 1 + ((substeps - 1) / batches));
        start = new Kernel(frame, () =>
        {
            var lowering = new Lowering(leaf => leaf.Fn == Fn.Time ? lanes.Time : startSupply.Read(leaf));
            return states.Select(state => LaneOperation.Store(RowsOf(state), lowering.Value(state.Start)));
        });

        var exact = new Lowering(Read);
        var chained = states.Where(state => state.Next is not null).ToList();
        var parts = moves.SelectMany(move => move.Parts()).ToHashSet();
        var randoms = problem.Randoms.Where(random => parts.Contains(random.Value)).ToList();
        if (substeps == 1)
        {
            IEnumerable<(StateVariable State, LaneOperation Moved)> Moves() =>
                Euler(randoms.Select(random => (random.Value, exact.Value(random.Value))))
                    .Concat(chained.Select(state => (State: state, Moved: exact.Value(state.Next!))))
                    .Select(each =>
                        (each.State, Burst == 1 ? each.Moved : LaneOperation.Select(lanes.Moving, each.Moved, Read(each.State)))
                    );

            // A small step costs less than the call to it, so it joins the kernel that observes it.
            if (lanes.Variables.Length <= LargestJoined && states.All(state => state.Drift is not null || state.Next is not null))
            {
                lanes.Move = () =>
                    [
                        .. Moves()
                            .OrderBy(each => each.State.Offset)
                            .SelectMany(each => Enumerable.Range(0, each.State.Length).Select(element => each.Moved.Slice(element))),
                    ];
            }
            else
            {
                euler = new Kernel(frame, () => Moves().Select(Store));
            }

            return;
        }

        // What happens once per observed step is worked out from its first state, and held while the substeps run.
        var held = randoms.Select(random => (Term: random.Value, Rows: frame.Allocate(random.Length))).ToList();
        var pending = chained.Select(state => (State: state, Rows: frame.Allocate(state.Length))).ToList();
        prepare = new Kernel(frame, () =>
            held.Select(each => LaneOperation.Store(each.Rows, exact.Value(each.Term)))
                .Concat(pending.Select(each => LaneOperation.Store(each.Rows, exact.Value(each.State.Next!))))
                .Append(LaneOperation.Store(elapsed, 0))
        );
        var timed = states
            .SelectMany(state => new[] { state.Drift, state.Noise })
            .Any(term => term?.Parts().Any(part => part.Fn == Fn.Time) == true);
        euler = new Kernel(frame, () =>
            Euler(held.Select(each => (each.Term, (LaneOperation)each.Rows)))
                .Select(Store)
                .Concat(timed ? [LaneOperation.Store(elapsed, (LaneOperation)elapsed + 1)] : [])
        );
        commit = new Kernel(frame, () => pending.Select(each => LaneOperation.Store(RowsOf(each.State), each.Rows)));
    }

    public int Burst { get; }

    public bool HasPayloads => false;

    public void Start(uint lanes, CancellationToken cancellation)
    {
        startSupply.Bank.Fill();
        start.Run();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(uint lanes, (int First, int End) phases, CancellationToken cancellation)
    {
        if (phases.First == 0)
        {
            stepSupply.Bank.Fill();
        }

        if (euler is null)
        {
            this.lanes.Observe(phases.First, phases.End);
            return;
        }

        for (var phase = phases.First; phase < phases.End; phase++)
        {
            if (substeps == 1)
            {
                euler.Run(phase, phase + 1);
            }
            else
            {
                prepare!.Run();
                for (var left = substeps; left > 0; left -= wiener.Phases)
                {
                    wiener.Fill();
                    euler.Run(0, Math.Min(left, wiener.Phases));
                }

                commit!.Run();
            }

            this.lanes.Observe();
        }
    }

    public void Load(int lane, byte[] payload, bool branched) => throw new NotSupportedException();

    public byte[] Save(int lane) => throw new NotSupportedException();

    public void Dispose() { }

    private Rows RowsOf(StateVariable state) => lanes.State.Slice(state.Offset, state.Length);

    private LaneOperation Store((StateVariable State, LaneOperation Moved) move) => LaneOperation.Store(RowsOf(move.State), move.Moved);

    private LaneOperation Read(StateVariable state) => lanes.Read(state.Offset, state.Length);

    private LaneOperation Read(Term leaf) => leaf.Fn is Fn.State or Fn.Time ? lanes.Read(leaf) : stepSupply.Read(leaf);

    private IEnumerable<(StateVariable State, LaneOperation Moved)> Euler(IEnumerable<(Term Term, LaneOperation Value)> randoms)
    {
        var (length, used) = (problem.Timing.Dt / substeps, 0);
        var lowering = new Lowering(
            leaf => leaf.Fn == Fn.Time && substeps > 1 ? LaneOperation.Fma(elapsed, length, lanes.Time) : Read(leaf),
            fuse: true
        );
        foreach (var (term, value) in randoms)
        {
            lowering.Define(term, value);
        }

        foreach (var state in problem.States.Where(state => state.Drift is not null))
        {
            var moved = LaneOperation.Fma(lowering.Value(state.Drift!), length, Read(state));
            if (state.Noise is { } noise)
            {
                moved = LaneOperation.Fma(lowering.Value(noise) * Math.Sqrt(length), wiener.Normal(used, state.Length), moved);
                used += state.Length;
            }

            yield return (state, moved);
        }
    }

    /// <summary>Draws for the sources of chance that some terms use, each in the form that is cheapest for its law.</summary>
    private sealed class Supply
    {
        private readonly Dictionary<int, (bool IsNormal, int First)> places = [];

        public Supply(PathLanes lanes, IEnumerable<Term> terms, int normals, int phases)
        {
            var exponentials = 0;
            foreach (
                var leaf in terms
                    .SelectMany(term => term.Parts())
                    .Where(part => part.Arguments.Length == 0 && part.Uses == Uses.Random)
                    .DistinctBy(part => part.Offset)
            )
            {
                ref var used = ref leaf.Fn == Fn.NormalScore ? ref normals : ref exponentials;
                places[leaf.Offset] = (leaf.Fn == Fn.NormalScore, used);
                used += leaf.Length;
            }

            Bank = new NoiseBank(lanes.Frame, lanes.Key, normals, exponentials, phases);
        }

        public NoiseBank Bank { get; }

        public LaneOperation Read(Term leaf)
        {
            var (isNormal, first) = places[leaf.Offset];
            return (
                isNormal
                    ? Chance.FromNormal(Bank.Normal(first, leaf.Length))
                    : Chance.FromExponential(Bank.Exponential(first, leaf.Length), LaneOperation.True)
            ).View(leaf.Fn);
        }
    }
}
