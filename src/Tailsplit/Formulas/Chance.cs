using Tailsplit.Kernels;
using Tailsplit.Numerics;

namespace Tailsplit.Formulas;

/// <summary>One source of chance, seen in the three ways that keep both tails exact. Only the views that are used get compiled.</summary>
/// <param name="Normal">Its standard normal score.</param>
/// <param name="Rising">-log of the probability above it: a unit exponential that rises with it.</param>
/// <param name="Falling">-log of the probability below it.</param>
internal readonly record struct Chance(Node Normal, Node Rising, Node Falling)
{
    public static Chance FromNormal(Node score)
    {
        var near = Gaussian<Node>.LogTail(score);
        var (far, below) = (Elementary<Node>.LogComplement(near), Node.Less(score, 0));
        return new Chance(score, -Node.Select(below, far, near), -Node.Select(below, near, far));
    }

    /// <param name="exponential">A unit exponential variable, above 0.</param>
    /// <param name="rises">A mask: where the source rises with it, and does not fall.</param>
    public static Chance FromExponential(Node exponential, Node rises)
    {
        var complement = Elementary<Node>.LogComplement(-exponential);
        var upper = Node.Less(0.6931471805599453, exponential);
        var size = Gaussian<Node>.UpperQuantile(Node.Select(upper, -exponential, complement));
        return new Chance(size ^ ((upper ^ rises) & -0.0), Node.Select(rises, exponential, -complement), Node.Select(rises, -complement, exponential));
    }

    public Node View(Fn fn) => fn == Fn.NormalScore ? Normal : fn == Fn.RisingExponential ? Rising : Falling;
}
