using Tailsplit.Kernels;
using Tailsplit.Numerics;

namespace Tailsplit.Models;

/// <summary>Rows of fresh standard normal and unit exponential draws, from each lane's own stream.</summary>
/// <remarks>Normals come in pairs. With an odd count, an even fill keeps one over for the odd fill that follows.</remarks>
internal sealed class NoiseBank
{
    private readonly Kernel even;
    private readonly Kernel odd;

    public NoiseBank(Frame frame, Rows key, int normals, int exponentials = 0)
    {
        IsOdd = normals % 2 == 1;
        (Normals, Exponentials) = (frame.Allocate(normals + (normals % 2)), frame.Allocate(exponentials));
        even = new Kernel(frame, () => Stores(key, (normals + 1) / 2));
        odd = IsOdd ? new Kernel(frame, () => Stores(key, normals / 2).Append(Node.Store(Normals.Slice(normals - 1), Normals.Slice(normals)))) : even;
    }

    public Rows Normals { get; }

    public Rows Exponentials { get; }

    public bool IsOdd { get; }

    /// <summary>The stream positions of this many elements, <paramref name="each"/> apart, after those already used.</summary>
    public static Node Positions(Node key, int used, int count, int each = 1) =>
        Node.IntegerAdd(key, Node.Constant([.. Enumerable.Range(0, count).Select(element => BitConverter.UInt64BitsToDouble(StreamKey.Stride * (ulong)(used + 1 + (element * each))))]));

    public void Fill(int parity = 0) => (parity == 0 ? even : odd).Run();

    private IEnumerable<Node> Stores(Rows key, int pairs)
    {
        if (pairs > 0)
        {
            var (first, second) = Draws<Node>.NormalPair(Positions(key, 0, pairs));
            yield return Node.Store(Normals.Slice(0, pairs), first);
            yield return Node.Store(Normals.Slice(pairs, pairs), second);
        }

        if (Exponentials.Length > 0)
        {
            yield return Node.Store(Exponentials, Draws<Node>.Exponential(Positions(key, pairs, Exponentials.Length)));
        }

        if (pairs + Exponentials.Length > 0)
        {
            yield return Node.Store(key, Positions(key, pairs + Exponentials.Length - 1, 1));
        }
    }
}
