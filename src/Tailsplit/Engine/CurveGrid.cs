using System.Runtime.CompilerServices;

namespace Tailsplit.Engine;

/// <summary>The thresholds of the tail curve, rising, on the scale on which the measure grows towards the event.</summary>
/// <param name="Points">The thresholds.</param>
/// <param name="Strict">Whether a measure equal to a threshold falls short of it.</param>
internal sealed record CurveGrid(double[] Points, bool Strict)
{
    /// <summary>How many thresholds the measure passes; none if it is NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Bin(double measure)
    {
        var reached = Strict ? Math.BitDecrement(measure) : measure;
        var (first, length) = (0, Points.Length);
        while (length > 1)
        {
            var half = length / 2;
            first += half & -(Points[first + half - 1] <= reached ? 1 : 0);
            length -= half;
        }

        return first + (length == 1 && Points[first] <= reached ? 1 : 0);
    }

    public double[] NewBins() => new double[Points.Length + 1];
}
