using System.Runtime.CompilerServices;

namespace Tailsplit.Kernels;

/// <summary>Compiled SIMD code that makes a set of stores, for all lanes, as if at one instant. It compiles when it first runs.</summary>
internal sealed unsafe class Kernel(Frame frame, Func<IEnumerable<Node>> stores)
{
    private readonly nint origin = (nint)frame.Origin;
    private Action<nint, nint>? run;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(int phase = 0) => (run ?? Compile())(origin, phase);

    private Action<nint, nint> Compile()
    {
        var schedule = new Schedule(frame, [.. stores().SelectMany(store => store.Op == Op.Bundle ? store.Inputs : [store]).Where(store => store.Length > 0)]);
        Action<nint, nint>[] passes =
        [
            .. schedule.Passes.Select(pass => pass[0].Node.Op == Op.Call ? Bind(pass[0]) : PassEmitter.Compile(frame, pass)),
            .. schedule.LateCopies.Select(copy => (Action<nint, nint>)((_, _) => copy.From.All.CopyTo(copy.To.All))),
        ];
        return run = passes.Length == 1 ? passes[0] : [MethodImpl(MethodImplOptions.AggressiveOptimization)] (at, phase) =>
        {
            foreach (var pass in passes)
            {
                pass(at, phase);
            }
        };
    }

    private static Action<nint, nint> Bind(Instruction call)
    {
        var (function, inputs, output) = (call.Node.Function!, Array.ConvertAll(call.Inputs, input => input.Home!.Value), call.Home!.Value);
        return (_, _) => function(inputs, output);
    }
}
