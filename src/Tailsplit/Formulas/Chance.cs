using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Formulas;

/// <summary>One source of chance, seen in the three ways that keep both tails exact. Only the views that are used get compiled.</summary>
/// <param name="Normal">Its standard normal score.</param>
/// <param name="Rising">-log of the probability above it: a unit exponential that rises with it.</param>
/// <param name="Falling">-log of the probability below it.</param>
internal readonly record struct Chance(LaneOperation Normal, LaneOperation Rising, LaneOperation Falling)
{
    public static Chance FromNormal(LaneOperation score)
    {
        var near = Gaussian<LaneOperation>.LogTail(score);
        var (far, below) = (Elementary<LaneOperation>.LogComplement(near), LaneOperation.Less(score, 0));
        return new Chance(score, -LaneOperation.Select(below, far, near), -LaneOperation.Select(below, near, far));
    }

    /// <param name="exponential">A unit exponential variable, above 0.</param>
    /// <param name="rises">A mask: where the source rises with it, and does not fall.</param>
    public static Chance FromExponential(LaneOperation exponential, LaneOperation rises)
    {
        var complement = Elementary<LaneOperation>.LogComplement(-exponential);
        var upper = LaneOperation.Less(0.6931471805599453, exponential);
        var size = Gaussian<LaneOperation>.UpperQuantile(LaneOperation.Select(upper, -exponential, complement));
        return new Chance(
            size ^ ((upper ^ rises) & -0.0),
            LaneOperation.Select(rises, exponential, -complement),
            LaneOperation.Select(rises, -complement, exponential)
        );
    }

    /// <summary>The normal score that lies as far through the normal law between two scores as this one does through all of it.</summary>
    public LaneOperation Between(LaneOperation low, LaneOperation high)
    {
        var (from, to) = (FromNormal(low), FromNormal(high));
        var logMass = LaneOperation.Select(
            LaneOperation.Less(0, low + high),
            Elementary<LaneOperation>.LogComplement(from.Rising - to.Rising) - from.Rising,
            Elementary<LaneOperation>.LogComplement(to.Falling - from.Falling) - to.Falling
        );

        // Only the smaller of the two tails has all its digits.
        var (below, above) = (LogSum(-from.Falling, logMass - Falling), LogSum(-to.Rising, logMass - Rising));
        var size = -Gaussian<LaneOperation>.WithTail(LaneOperation.Min(below, above));
        return size ^ (LaneOperation.Less(above, below) & -0.0);
    }

    public LaneOperation View(Fn fn) =>
        fn == Fn.NormalScore ? Normal
        : fn == Fn.RisingExponential ? Rising
        : Falling;

    private static LaneOperation LogSum(LaneOperation first, LaneOperation second) =>
        LaneOperation.Max(first, second)
        + Elementary<LaneOperation>.Log1p(Elementary<LaneOperation>.Exp(-Elementary<LaneOperation>.Abs(first - second)));
}
