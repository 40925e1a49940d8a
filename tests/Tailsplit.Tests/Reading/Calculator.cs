using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Tests.Reading;

/// <summary>Works out a formula both ways that the product does: as a constant when it is read, and in compiled code.</summary>
internal static class Calculator
{
    private static readonly (string Name, double[] Values)[] Names =
    [
        ("a", [2]),
        ("b", [-3]),
        ("h", [0.5]),
        ("x", [3, -1, 4, 2]),
        ("y", [1, 2, 0.5, -2]),
    ];

    public static double[] Folded(string formula)
    {
        var scope = Declare((_, values) => values.Length == 1 ? values[0] : Term.Vector(values));
        return scope.Bind(Formula.From("test", formula)).Values!;
    }

    public static double[] Compiled(string formula)
    {
        var frame = new Frame();
        var state = frame.Allocate(Names.Sum(name => name.Values.Length));
        state.Put(0, [.. Names.SelectMany(name => name.Values)]);
        var term = Declare((offset, values) => Term.Leaf(Fn.State, offset, values.Length == 1 ? 0 : values.Length))
            .Bind(Formula.From("test", formula));
        var (lowering, result) = (new Lowering(leaf => state.Slice(leaf.Offset, leaf.Length)), frame.Allocate(term.Length));
        new Kernel(frame, () => [LaneOperation.Store(result, lowering.Value(term))]).Run();
        var values = result.Get(0);
        GC.KeepAlive(frame);
        return values;
    }

    private static Scope Declare(Func<int, double[], Term> make)
    {
        var (scope, place, offset) = (new Scope(), Place.Whole("test", ""), 0);
        foreach (var (name, values) in Names)
        {
            var term = make(offset, values);
            scope.Declare(name, place, _ => term);
            offset += values.Length;
        }

        scope.Declare("A", place, _ => Term.Vector([1, 2, 3, 4, 0, -1, 0, 1], 4));
        return scope;
    }
}
