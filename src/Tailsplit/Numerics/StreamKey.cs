using System.Runtime.CompilerServices;

namespace Tailsplit.Numerics;

/// <summary>Names a random stream by its path: seed, purpose, replicate, stage, shard, slot.</summary>
/// <remarks>A stream is SplitMix64 started at the key, so any path can be replayed from its key alone.</remarks>
internal readonly record struct StreamKey(ulong Value)
{
    public const ulong Stride = 0x9e3779b97f4a7c15;

    public static StreamKey ForPilot(long seed, int round, int trial) => new StreamKey(Mix((ulong)seed)).Child(1).Child(round).Child(trial);

    public static StreamKey ForReplicate(long seed, int index) => new StreamKey(Mix((ulong)seed)).Child(2).Child(index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
        return bits ^ (bits >> 31);
    }

    /// <summary>Steps by another constant than <see cref="Stride"/>, so that children are not this stream's own draws.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StreamKey Child(long index) => new(Mix(Value + (0xd1b54a32d192ed03 * (ulong)(index + 1))));

    /// <summary>The stream's draw at this index, strictly between 0 and 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Uniform(long index = 0) => ((long)(Mix(Value + (Stride * (ulong)(index + 1))) >> 12) + 0.5) / (1L << 52);

    /// <summary>The stream's draw at this index, as a whole number below the count.</summary>
    public int Below(int count, long index = 0) => (int)Math.BigMul(Mix(Value + (Stride * (ulong)(index + 1))), (ulong)count, out _);
}
