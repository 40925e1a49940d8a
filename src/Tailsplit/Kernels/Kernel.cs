using System.Runtime.CompilerServices;
using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Kernels;

/// <summary>Runs once for each phase from <paramref name="first"/> up to, and without, <paramref name="end"/>; at least once.</summary>
internal delegate void Pass(nint origin, nint first, nint end);

/// <summary>Compiled SIMD code that makes a set of stores, for all lanes, as if at one instant. It compiles when it first runs.</summary>
internal sealed unsafe class Kernel(Frame frame, Func<IEnumerable<LaneOperation>> stores)
{
    private readonly nint origin = (nint)frame.Origin;
    private Pass? run;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(int firstPhase = 0, int endPhase = 1) => (run ?? Compile())(origin, firstPhase, endPhase);

    private Pass Compile()
    {
        var schedule = new Schedule(
            frame,
            [.. stores().SelectMany(store => store.Op == Op.Bundle ? store.Inputs : [store]).Where(store => store.Length > 0)]
        );
        Pass[] passes =
        [
            .. schedule.Passes.Select(pass => pass[0].Operation.Op == Op.Call ? Bind(pass[0]) : PassEmitter.Compile(frame, pass)),
            .. schedule.LateCopies.Select(copy => (Pass)((_, _, _) => copy.From.All.CopyTo(copy.To.All))),
        ];
        return run = passes.Length == 1 ? passes[0] : RunAll;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void RunAll(nint at, nint first, nint end)
        {
            for (var phase = first; phase < end; phase++)
            {
                foreach (var pass in passes)
                {
                    pass(at, phase, phase + 1);
                }
            }
        }
    }

    private static Pass Bind(Instruction call)
    {
        var (function, inputs, output) = (
            call.Operation.Function!,
            Array.ConvertAll(call.Inputs, input => input.Home!.Value),
            call.Home!.Value
        );
        return (_, _, _) => function(inputs, output);
    }
}
