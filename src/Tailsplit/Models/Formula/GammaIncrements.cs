using System.Numerics;
using System.Runtime.CompilerServices;
using Tailsplit.Kernels;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Models.Formula;

/// <summary>
/// Rows of independent gamma draws of one shape, at most 1. The few rejected tries are gathered and tried again together.
/// </summary>
internal sealed class GammaIncrements
{
    private readonly Rows key;
    private readonly Rows inverseShape;
    private readonly Rows retryPosition;
    private readonly Rows retried;
    private readonly Kernel firstTry;
    private readonly Kernel retry;
    private readonly int[] rejected;

    public GammaIncrements(Frame frame, Rows key, int count)
    {
        (this.key, Values, Shape) = (key, frame.Allocate(count), frame.Allocate());
        (inverseShape, retryPosition, retried, rejected) = (
            frame.Allocate(),
            frame.Allocate(),
            frame.Allocate(),
            new int[count * Frame.Lanes]
        );
        firstTry = new Kernel(frame, () =>
            [LaneOperation.Store(Values, Draws<LaneOperation>.GammaTry(NoiseBank.Positions(key, 0, count, each: 2), Shape, inverseShape))]
        );
        retry = new Kernel(frame, () => [LaneOperation.Store(retried, Draws<LaneOperation>.GammaTry(retryPosition, Shape, inverseShape))]);
    }

    public Rows Values { get; }

    public Rows Shape { get; }

    public void SetShape(double shape)
    {
        Shape.All.Fill(shape);
        inverseShape.All.Fill(1 / shape);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill()
    {
        firstTry.Run();
        var waiting = 0;
        for (var element = 0; element < Values.Length; element++)
        {
            for (var lanes = Values.Slice(element).Signs(); lanes != 0; lanes &= lanes - 1)
            {
                rejected[waiting++] = (element * Frame.Lanes) + BitOperations.TrailingZeroCount(lanes);
            }
        }

        for (var round = 1L; waiting > 0; round++)
        {
            var left = 0;
            for (var first = 0; first < waiting; first += Frame.Lanes)
            {
                var cells = rejected.AsSpan(first, Math.Min(Frame.Lanes, waiting - first));
                for (var lane = 0; lane < cells.Length; lane++)
                {
                    var position = 1 + (2 * ((round * Values.Length) + (cells[lane] / Frame.Lanes)));
                    retryPosition.Bits(lane) = key.Bits(cells[lane] % Frame.Lanes) + (StreamKey.Stride * (ulong)position);
                }

                retry.Run();
                for (var lane = 0; lane < cells.Length; lane++)
                {
                    Values[cells[lane]] = retried[lane];
                    rejected[left] = cells[lane];
                    left += retried[lane] < 0 ? 1 : 0;
                }
            }

            waiting = left;
        }
    }
}
