using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Tailsplit.Numerics.Vectors;

/// <summary>A vector in a frame: for each element, a row with one number per lane.</summary>
internal readonly unsafe struct Rows(double* pointer, int length)
{
    public readonly double* Pointer = pointer;
    public readonly int Length = length;

    public Span<double> All => new(Pointer, Length * Frame.Lanes);

    public ref double this[int lane] => ref Pointer[lane];

    public ref double this[int element, int lane] => ref Pointer[(element * Frame.Lanes) + lane];

    public Rows Slice(int first, int count = 1) => new(Pointer + (first * Frame.Lanes), count);

    public ref ulong Bits(int lane) => ref ((ulong*)Pointer)[lane];

    public bool IsSameAs(Rows other) => Pointer == other.Pointer && Length == other.Length;

    public bool Overlaps(Rows other) =>
        Pointer < other.Pointer + (other.Length * Frame.Lanes) && other.Pointer < Pointer + (Length * Frame.Lanes);

    /// <summary>The lanes of the first row whose sign bit is set, as masks and negative numbers have it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Signs() => Signs(0) | Signs(8) | Signs(16) | Signs(24);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Put(int lane, ReadOnlySpan<double> values)
    {
        for (var element = 0; element < values.Length; element++)
        {
            this[element, lane] = values[element];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Get(int lane, Span<double> values)
    {
        for (var element = 0; element < values.Length; element++)
        {
            values[element] = this[element, lane];
        }
    }

    /// <summary>Fills the first lanes from vectors that lie end to end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PutRows(ReadOnlySpan<double> vectors)
    {
        for (int lane = 0, at = 0; at < vectors.Length; lane++, at += Length)
        {
            Put(lane, vectors.Slice(at, Length));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void GetRows(Span<double> vectors)
    {
        for (int lane = 0, at = 0; at < vectors.Length; lane++, at += Length)
        {
            Get(lane, vectors.Slice(at, Length));
        }
    }

    public double[] Get(int lane)
    {
        var values = new double[Length];
        Get(lane, values);
        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Signs(int first) => (uint)Vector512.Load(Pointer + first).ExtractMostSignificantBits() << first;
}
