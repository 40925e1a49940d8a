using Tailsplit.Engine.Static;
using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Formula;

/// <summary>One Metropolis-Hastings step of every lane: the proposal, the formulas and the verdict together.</summary>
/// <remarks>All that a stage can choose lies in rows, so one compilation serves every branch, level and move.</remarks>
internal sealed class ChainKernel(ProblemSpec problem, Branches branches, Frame frame, Rows state, NoiseBank noise)
{
    /// <summary>One to accept by, and two whose difference is the draw along the axis.</summary>
    public const int Exponentials = 3;

    private readonly List<(Rows Direction, Rows Depth, Rows IsShell)> regions = [];
    private readonly (Rows Upper, Rows Lower) axisDepths = (frame.Allocate(state.Length), frame.Allocate(state.Length));
    private readonly Dictionary<(int HiddenRegions, int AxisUnion), Kernel> kernels = [];
    private readonly Rows stay = frame.Allocate(state.Length);
    private readonly Rows stride = frame.Allocate(state.Length);
    private readonly Rows direction = frame.Allocate(state.Length);
    private readonly Rows dials = frame.Allocate(Enum.GetValues<Dial>().Length);
    private readonly Rows proposed = frame.Allocate(3);
    private Kernel? kernel;

    private enum Dial
    {
        Level,
        Next,
        Branch,
        HiddenRegion,
        Gate,
        Mode,
        Below,
        Above,
        PerBelow,
        PerAbove,
        Bend,
        Narrowing,
    }

    /// <summary>+infinity once the chain has arrived in the target.</summary>
    public Rows Score { get; } = frame.Allocate();

    /// <summary>The measure; NaN at a point that another cell answers for.</summary>
    public Rows Reach { get; } = frame.Allocate();

    /// <summary>1 in the cell's own part of the event, else 0.</summary>
    public Rows Hit { get; } = frame.Allocate();

    public Rows Accepted { get; } = frame.Allocate();

    /// <summary>A mask of the chains at or above the next level.</summary>
    public Rows Above { get; } = frame.Allocate();

    /// <summary>A mask of the chains that have stepped to where the target is NaN.</summary>
    public Rows Undecided { get; } = frame.Allocate();

    public void Aim(Cell cell, Move? move, double level, double next)
    {
        var axis = move?.Axis;
        var spread = axis?.Spread ?? 1;
        double Step(int source) => move is null ? 1 : move.Steps[move.Steps.Length == 1 ? 0 : source];
        Fill(stride, source => spread * Step(source));
        Fill(stay, source => Math.Sqrt(1 - (Step(source) * Step(source))));
        Fill(direction, source => axis?.Direction[source] ?? 0);
        double[] values =
        [
            level,
            next,
            cell.Branch,
            cell.HiddenRegion,
            move is null ? -1 : cell.HiddenRegion,
            axis?.Mode ?? 0,
            axis?.Below ?? 0,
            axis?.Above ?? 0,
            1 / axis?.Below ?? 0,
            1 / axis?.Above ?? 0,
            axis?.Bend ?? 0,
            (1 - (1 / (spread * spread))) / 2,
        ];
        Fill(dials, dial => values[dial]);
        foreach (var (index, region) in cell.HiddenRegions.Index())
        {
            if (index == regions.Count)
            {
                regions.Add((frame.Allocate(state.Length), frame.Allocate(), frame.Allocate()));
            }

            if (region.AxisDepths is { } depths)
            {
                Fill(axisDepths.Upper, source => depths[2 * source]);
                Fill(axisDepths.Lower, source => -depths[(2 * source) + 1]);
                continue;
            }

            Fill(regions[index].Direction, source => region.Direction[source]);
            regions[index].Depth.All.Fill(region.IsShell ? region.Depth * region.Depth : region.Depth);
            regions[index].IsShell.All.Fill(Scalar.Mask(region.IsShell).Value);
        }

        var (count, axisUnion) = (cell.HiddenRegions.Length, Array.FindIndex(cell.HiddenRegions, region => region.AxisDepths is not null));
        kernel = kernels.TryGetValue((count, axisUnion), out var known)
            ? known
            : kernels[(count, axisUnion)] = new Kernel(frame, () => Stores(count, axisUnion));
    }

    public void Run() => kernel!.Run();

    public Reading Proposed(int lane) => new(proposed[0, lane], proposed[1, lane] == 1, (int)proposed[2, lane]);

    private static void Fill(Rows rows, Func<int, double> value)
    {
        for (var element = 0; element < rows.Length; element++)
        {
            rows.Slice(element).All.Fill(value(element));
        }
    }

    private static LaneOperation Or(LaneOperation value, LaneOperation otherwise) =>
        LaneOperation.Select(LaneOperation.Equal(value, value), value, otherwise);

    private LaneOperation Of(Dial dial) => dials.Slice((int)dial);

    private LaneOperation Sum(LaneOperation vector) => LaneOperation.Reduce(Op.Add, vector, state.Length);

    private IEnumerable<LaneOperation> Stores(int regionCount, int axisUnion)
    {
        var (shift, allowed) = Propose();
        var point = Proposal(shift, 0, state.Length);
        LaneOperation place = -1;
        for (var region = regionCount - 1; region >= 0; region--)
        {
            var inside =
                region == axisUnion
                    ? LaneOperation.LessOrEqual(
                        0,
                        LaneOperation.Reduce(Op.Max, LaneOperation.Max(point - axisDepths.Upper, axisDepths.Lower - point), state.Length)
                    )
                    : LaneOperation.LessOrEqual(
                        regions[region].Depth,
                        Sum(point * regions[region].Direction * LaneOperation.Select(regions[region].IsShell, point, 1))
                    );
            (place, allowed) = (
                LaneOperation.Select(inside, region, place),
                allowed & (inside | ~LaneOperation.Equal(Of(Dial.Gate), region))
            );
        }

        var parts = problem.Randoms.ToDictionary(random => random.Offset, random => Proposal(shift, random.Offset, random.Length));
        var lowering = new Lowering(leaf => Chance.FromNormal(parts[leaf.Offset]).View(leaf.Fn));
        var target = lowering.Test(problem.Event.Target);
        var (raw, owner) = Scores(lowering);
        var owned =
            (regionCount == 0 ? LaneOperation.True : LaneOperation.Equal(place, Of(Dial.HiddenRegion)))
            & (
                branches.Count == 1
                    ? LaneOperation.True
                    : LaneOperation.Equal(owner, Of(Dial.Branch)) | LaneOperation.Less(Of(Dial.Branch), 0)
            );
        var score = LaneOperation.Select(
            target.Holds & (owned | LaneOperation.LessOrEqual(branches.Goal, raw)),
            double.PositiveInfinity,
            LaneOperation.Select(LaneOperation.Less(raw, double.MaxValue), raw, double.MaxValue)
        );
        var undecided = allowed & ~(target.Holds | target.Fails);
        var accept = (allowed & LaneOperation.LessOrEqual(Of(Dial.Level), score)) | undecided;
        var standing = LaneOperation.Select(accept, score, Score);
        var reach = problem.Event.Measure is { } measure
            ? LaneOperation.Select(owned, lowering.Value(measure.Value), double.NaN)
            : double.NaN;
        return
        [
            LaneOperation.Store(state, LaneOperation.Select(accept, point, state)),
            LaneOperation.Store(Score, standing),
            LaneOperation.Store(Reach, LaneOperation.Select(accept, reach, Reach)),
            LaneOperation.Store(Hit, LaneOperation.Select(accept, target.Holds & owned & 1, Hit)),
            LaneOperation.Store(Accepted, accept),
            LaneOperation.Store(Above, LaneOperation.LessOrEqual(Of(Dial.Next), standing)),
            LaneOperation.Store(Undecided, undecided),
            LaneOperation.Store(proposed.Slice(0), raw),
            LaneOperation.Store(proposed.Slice(1), target.Holds & 1),
            LaneOperation.Store(proposed.Slice(2), owner),
        ];
    }

    private LaneOperation Proposal(LaneOperation shift, int offset, int length) =>
        LaneOperation.Fma(direction.Slice(offset, length), shift, Free(offset, length));

    private LaneOperation Free(int offset, int length) =>
        LaneOperation.Fma(
            stay.Slice(offset, length),
            state.Slice(offset, length),
            (LaneOperation)stride.Slice(offset, length) * noise.Normals.Slice(offset, length)
        );

    /// <summary>
    /// The shift along the axis that takes the free move to a fresh draw, and where the Hastings ratio lets that stand. With no axis they
    /// are 0 and everywhere.
    /// </summary>
    private (LaneOperation Shift, LaneOperation Allowed) Propose()
    {
        (LaneOperation Along, LaneOperation Across) Split(LaneOperation point)
        {
            var along = Sum(point * direction);
            return (along, Sum(point * point) - (along * along));
        }

        // -log of the true density over the fitted one.
        LaneOperation Cost(LaneOperation along, LaneOperation across)
        {
            var height = along - LaneOperation.Fma(Of(Dial.Bend), across, Of(Dial.Mode));
            return LaneOperation.Fma(along * 0.5, along, across * Of(Dial.Narrowing))
                - (height * LaneOperation.Select(LaneOperation.Less(height, 0), -Of(Dial.PerBelow), Of(Dial.PerAbove)));
        }

        var (from, free) = (Split(state), Split(Free(0, state.Length)));
        var to =
            LaneOperation.Fma(Of(Dial.Bend), free.Across, Of(Dial.Mode))
            + (Of(Dial.Above) * noise.Exponentials.Slice(1))
            - (Of(Dial.Below) * noise.Exponentials.Slice(2));
        return (
            to - free.Along,
            LaneOperation.LessOrEqual(Cost(to, free.Across) - Cost(from.Along, from.Across), noise.Exponentials.Slice(0))
        );
    }

    /// <summary>The chosen branch's score, or in a hidden region the highest; and the branch that claims the point.</summary>
    private (LaneOperation Score, LaneOperation Owner) Scores(Lowering lowering)
    {
        foreach (var part in branches.All.SelectMany(branch => branch.Score.Parts().Concat(branch.Claim.Parts())).Distinct())
        {
            if (branches.Fallbacks.TryGetValue(part, out var plain))
            {
                lowering.Define(part, Or(lowering.Value(part), lowering.Value(plain)));
            }
        }

        LaneOperation Number(Term term) => Or(lowering.Value(term), double.NegativeInfinity);
        if (branches.Count == 1)
        {
            return (Number(branches.All[0].Score), 0);
        }

        var first = 0;
        var groups = branches
            .All.Select(branch =>
            {
                var length = branch.Score.Length;
                return (
                    Length: length,
                    Index: LaneOperation.Constant([.. Enumerable.Range((first += length) - length, length).Select(index => (double)index)]),
                    Score: Number(branch.Score),
                    Claim: Number(branch.Claim)
                );
            })
            .ToArray();
        LaneOperation Over(Op op, IEnumerable<LaneOperation> values) =>
            values
                .Zip(groups, (value, group) => LaneOperation.Reduce(op, value, group.Length))
                .Aggregate(op == Op.Max ? LaneOperation.Max : LaneOperation.Min);
        var highest = Over(Op.Max, groups.Select(group => group.Claim));
        return (
            Over(
                Op.Max,
                groups.Select(group =>
                    LaneOperation.Select(
                        LaneOperation.Equal(group.Index, Of(Dial.Branch)) | LaneOperation.Less(Of(Dial.Branch), 0),
                        group.Score,
                        double.NegativeInfinity
                    )
                )
            ),
            Over(
                Op.Min,
                groups.Select(group => LaneOperation.Select(LaneOperation.Equal(group.Claim, highest), group.Index, branches.Count))
            )
        );
    }
}
