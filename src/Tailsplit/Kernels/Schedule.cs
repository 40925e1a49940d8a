using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Kernels;

/// <summary>A node once duplicates are merged, with its place in the kernel.</summary>
internal sealed class Instruction(LaneOperation node, Instruction[] inputs)
{
    public LaneOperation Operation => node;

    public Instruction[] Inputs => inputs;

    /// <summary>How many reductions and calls must finish, one after another, before this can run.</summary>
    public int Phase { get; } =
        inputs.Length == 0 ? 0 : inputs.Max(input => input.Phase + (input.Operation.Op is Op.Reduce or Op.Call ? 1 : 0));

    /// <summary>The elements that the loop around it runs over.</summary>
    public int Loop => node.Op == Op.Reduce ? inputs[0].Operation.Length : node.Length;

    public bool IsLeaf => node.Op is Op.Constant or Op.Load;

    public int Pass { get; set; } = -1;

    /// <summary>Where the value lies in memory, if any other pass needs it.</summary>
    public Rows? Home { get; set; }
}

/// <summary>Orders a kernel's work into passes: loops over vectors of one length, and calls between them.</summary>
internal sealed class Schedule
{
    // Beyond this the JIT stops keeping values in registers.
    private const int LongestPass = 220;

    public Schedule(Frame frame, IReadOnlyList<LaneOperation> stores)
    {
        var instructions = Merge(stores);
        foreach (var phase in instructions.Where(each => !each.IsLeaf).GroupBy(each => each.Phase).OrderBy(phase => phase.Key))
        {
            foreach (var loop in phase.Where(each => each.Operation.Op != Op.Call).GroupBy(each => each.Loop).OrderBy(loop => loop.Key))
            {
                Passes.AddRange(loop.OrderBy(each => each.Operation.Op == Op.Store).Chunk(LongestPass));
            }

            Passes.AddRange(phase.Where(each => each.Operation.Op == Op.Call).Chunk(1));
        }

        foreach (var (index, pass) in Passes.Index())
        {
            Array.ForEach(pass, each => each.Pass = index);
        }

        GiveHomes(frame, instructions);
    }

    public List<Instruction[]> Passes { get; } = [];

    /// <summary>Stores that wait for the end, because a later pass still reads what they overwrite.</summary>
    public List<(Rows From, Rows To)> LateCopies { get; } = [];

    /// <summary>Lists the graph with inputs first and common subexpressions once. It is too deep to recurse over.</summary>
    private static unsafe List<Instruction> Merge(IReadOnlyList<LaneOperation> stores)
    {
        var order = new List<Instruction>();
        var (places, shapes) = (new Dictionary<LaneOperation, int>(), new Dictionary<string, int>());
        var pending = new Stack<LaneOperation>(stores.Reverse());
        while (pending.TryPeek(out var node))
        {
            if (places.ContainsKey(node))
            {
                pending.Pop();
            }
            else if (Array.Find(node.Inputs, input => !places.ContainsKey(input)) is { } input)
            {
                pending.Push(input);
            }
            else
            {
                var inputs = Array.ConvertAll(node.Inputs, each => places[each]);
                var own =
                    node.Values is [var only] ? BitConverter.DoubleToInt64Bits(only)
                    : node.Op is Op.Call or Op.Constant ? places.Count
                    : (long)node.Rows.Pointer;
                var shape = FormattableString.Invariant($"{(int)node.Op} {node.Length} {node.Detail} {own} {string.Join(' ', inputs)}");
                if (shapes.TryAdd(shape, order.Count))
                {
                    order.Add(new Instruction(node, Array.ConvertAll(inputs, each => order[each])));
                }

                places[node] = shapes[shape];
            }
        }

        return order;
    }

    private void GiveHomes(Frame frame, List<Instruction> instructions)
    {
        var reads = new List<(Rows Rows, Instruction Reader)>();
        foreach (var each in instructions)
        {
            each.Home = each.Operation.Op switch
            {
                Op.Load => each.Operation.Rows,
                Op.Reduce or Op.Call => frame.Allocate(each.Operation.Length),
                _ => null,
            };
            foreach (var input in each.Inputs)
            {
                if (input.Operation.Op == Op.Load)
                {
                    reads.Add((input.Operation.Rows, each));
                }
                else if (input.IsLeaf ? each.Operation.Op == Op.Call : input.Pass != each.Pass)
                {
                    input.Home ??= input.Operation.CopyTo(frame.Allocate(input.Operation.Length));
                }
            }
        }

        foreach (var store in instructions.Where(each => each.Operation.Op == Op.Store))
        {
            var target = store.Operation.Rows;
            var early = reads.Exists(read =>
                read.Rows.Overlaps(target)
                && (read.Reader.Pass > store.Pass || (read.Reader.Pass == store.Pass && !read.Rows.IsSameAs(target)))
            );
            store.Home = early ? frame.Allocate(target.Length) : target;
            if (early)
            {
                LateCopies.Add((store.Home.Value, target));
            }
        }
    }
}
