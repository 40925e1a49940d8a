using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Methods;
using Tailsplit.Stages;

namespace Tailsplit.Models;

/// <summary>One Metropolis-Hastings step of every lane: the proposal, the formulas and the verdict together.</summary>
/// <remarks>All that a stage can choose lies in rows, so one compilation serves every branch, level and move.</remarks>
internal sealed class ChainKernel(Problem problem, Branches branches, Frame frame, Rows state, NoiseBank noise)
{
    /// <summary>One to accept by, and two whose difference is the draw along the axis.</summary>
    public const int Exponentials = 3;

    private readonly List<(Rows Direction, Rows Depth)> pockets = [];
    private readonly (Rows Upper, Rows Lower) teeth = (frame.Allocate(state.Length), frame.Allocate(state.Length));
    private readonly Dictionary<(int Pockets, int Comb), Kernel> kernels = [];
    private readonly Rows stay = frame.Allocate(state.Length);
    private readonly Rows stride = frame.Allocate(state.Length);
    private readonly Rows direction = frame.Allocate(state.Length);
    private readonly Rows dials = frame.Allocate(Enum.GetValues<Dial>().Length);
    private readonly Rows proposed = frame.Allocate(3);
    private Kernel? kernel;

    private enum Dial
    {
        Level, Next, Branch, Pocket, Gate, Mode, Below, Above, PerBelow, PerAbove, Bend, Narrowing,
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
            level, next, cell.Branch, cell.Pocket, move is null ? -1 : cell.Pocket,
            axis?.Mode ?? 0, axis?.Below ?? 0, axis?.Above ?? 0, 1 / axis?.Below ?? 0, 1 / axis?.Above ?? 0, axis?.Bend ?? 0, (1 - (1 / (spread * spread))) / 2,
        ];
        Fill(dials, dial => values[dial]);
        foreach (var (index, pocket) in cell.Pockets.Index())
        {
            if (index == pockets.Count)
            {
                pockets.Add((frame.Allocate(state.Length), frame.Allocate()));
            }

            if (pocket.Teeth is { } depths)
            {
                Fill(teeth.Upper, source => depths[2 * source]);
                Fill(teeth.Lower, source => -depths[(2 * source) + 1]);
                continue;
            }

            Fill(pockets[index].Direction, source => pocket.Direction[source]);
            pockets[index].Depth.All.Fill(pocket.Depth);
        }

        var (count, comb) = (cell.Pockets.Length, Array.FindIndex(cell.Pockets, pocket => pocket.Teeth is not null));
        kernel = kernels.TryGetValue((count, comb), out var known) ? known : kernels[(count, comb)] = new Kernel(frame, () => Stores(count, comb));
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

    private static Node Or(Node value, Node otherwise) => Node.Select(Node.Equal(value, value), value, otherwise);

    private Node Of(Dial dial) => dials.Slice((int)dial);

    private Node Sum(Node vector) => Node.Reduce(Op.Add, vector, state.Length);

    private IEnumerable<Node> Stores(int pocketCount, int comb)
    {
        var (shift, allowed) = Propose();
        var point = Proposal(shift, 0, state.Length);
        Node place = -1;
        for (var pocket = pocketCount - 1; pocket >= 0; pocket--)
        {
            var inside = pocket == comb
                ? Node.LessOrEqual(0, Node.Reduce(Op.Max, Node.Max(point - teeth.Upper, teeth.Lower - point), state.Length))
                : Node.LessOrEqual(pockets[pocket].Depth, Sum(point * pockets[pocket].Direction));
            (place, allowed) = (Node.Select(inside, pocket, place), allowed & (inside | ~Node.Equal(Of(Dial.Gate), pocket)));
        }

        var parts = problem.Randoms.ToDictionary(random => random.Offset, random => Proposal(shift, random.Offset, random.Length));
        var lowering = new Lowering(leaf => Chance.FromNormal(parts[leaf.Offset]).View(leaf.Fn));
        var target = lowering.Test(problem.Event.Target);
        var (raw, owner) = Scores(lowering);
        var owned = (pocketCount == 0 ? Node.True : Node.Equal(place, Of(Dial.Pocket))) & (branches.Count == 1 ? Node.True : Node.Equal(owner, Of(Dial.Branch)) | Node.Less(Of(Dial.Branch), 0));
        var score = Node.Select(target.Holds & (owned | Node.LessOrEqual(branches.Goal, raw)), double.PositiveInfinity, Node.Select(Node.Less(raw, double.MaxValue), raw, double.MaxValue));
        var undecided = allowed & ~(target.Holds | target.Fails);
        var accept = (allowed & Node.LessOrEqual(Of(Dial.Level), score)) | undecided;
        var standing = Node.Select(accept, score, Score);
        var reach = problem.Event.Measure is { } measure ? Node.Select(owned, lowering.Value(measure.Value), double.NaN) : double.NaN;
        return
        [
            Node.Store(state, Node.Select(accept, point, state)),
            Node.Store(Score, standing),
            Node.Store(Reach, Node.Select(accept, reach, Reach)),
            Node.Store(Hit, Node.Select(accept, target.Holds & owned & 1, Hit)),
            Node.Store(Accepted, accept),
            Node.Store(Above, Node.LessOrEqual(Of(Dial.Next), standing)),
            Node.Store(Undecided, undecided),
            Node.Store(proposed.Slice(0), raw),
            Node.Store(proposed.Slice(1), target.Holds & 1),
            Node.Store(proposed.Slice(2), owner),
        ];
    }

    private Node Proposal(Node shift, int offset, int length) => Node.Fma(direction.Slice(offset, length), shift, Free(offset, length));

    private Node Free(int offset, int length) => Node.Fma(stay.Slice(offset, length), state.Slice(offset, length), (Node)stride.Slice(offset, length) * noise.Normals.Slice(offset, length));

    /// <summary>The shift along the axis that takes the free move to a fresh draw, and where the Hastings ratio lets that stand. With no axis they are 0 and everywhere.</summary>
    private (Node Shift, Node Allowed) Propose()
    {
        (Node Along, Node Across) Split(Node point)
        {
            var along = Sum(point * direction);
            return (along, Sum(point * point) - (along * along));
        }

        // -log of the true density over the fitted one.
        Node Cost(Node along, Node across)
        {
            var height = along - Node.Fma(Of(Dial.Bend), across, Of(Dial.Mode));
            return Node.Fma(along * 0.5, along, across * Of(Dial.Narrowing)) - (height * Node.Select(Node.Less(height, 0), -Of(Dial.PerBelow), Of(Dial.PerAbove)));
        }

        var (from, free) = (Split(state), Split(Free(0, state.Length)));
        var to = Node.Fma(Of(Dial.Bend), free.Across, Of(Dial.Mode)) + (Of(Dial.Above) * noise.Exponentials.Slice(1)) - (Of(Dial.Below) * noise.Exponentials.Slice(2));
        return (to - free.Along, Node.LessOrEqual(Cost(to, free.Across) - Cost(from.Along, from.Across), noise.Exponentials.Slice(0)));
    }

    /// <summary>The chosen branch's score, or in a pocket the highest; and the branch that claims the point.</summary>
    private (Node Score, Node Owner) Scores(Lowering lowering)
    {
        foreach (var part in branches.All.SelectMany(branch => branch.Score.Parts().Concat(branch.Claim.Parts())).Distinct())
        {
            if (branches.Fallbacks.TryGetValue(part, out var plain))
            {
                lowering.Define(part, Or(lowering.Value(part), lowering.Value(plain)));
            }
        }

        Node Number(Term term) => Or(lowering.Value(term), double.NegativeInfinity);
        if (branches.Count == 1)
        {
            return (Number(branches.All[0].Score), 0);
        }

        var first = 0;
        var groups = branches.All.Select(branch =>
        {
            var length = branch.Score.Length;
            return (Length: length, Index: Node.Constant([.. Enumerable.Range((first += length) - length, length).Select(index => (double)index)]), Score: Number(branch.Score), Claim: Number(branch.Claim));
        }).ToArray();
        Node Over(Op op, IEnumerable<Node> values) => values.Zip(groups, (value, group) => Node.Reduce(op, value, group.Length)).Aggregate(op == Op.Max ? Node.Max : Node.Min);
        var highest = Over(Op.Max, groups.Select(group => group.Claim));
        return (
            Over(Op.Max, groups.Select(group => Node.Select(Node.Equal(group.Index, Of(Dial.Branch)) | Node.Less(Of(Dial.Branch), 0), group.Score, double.NegativeInfinity))),
            Over(Op.Min, groups.Select(group => Node.Select(Node.Equal(group.Claim, highest), group.Index, branches.Count))));
    }
}
