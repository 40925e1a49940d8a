using CsCheck;
using Tailsplit.Kernels;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Tests.Kernels;

public sealed class KernelTests
{
    private static readonly double[] Awkward =
    [
        0.0,
        -0.0,
        1,
        -1,
        0.5,
        3,
        -2.5,
        1e-310,
        1e300,
        -1e300,
        709.9,
        double.NaN,
        double.PositiveInfinity,
        double.NegativeInfinity,
    ];

    public static TheoryData<int> Widths => [128, 256, 512];

    [Theory]
    [MemberData(nameof(Widths))]
    public void RandomProgramsGiveTheBitsOfScalarArithmetic(int width) =>
        Seeded.ForAll(
            Gen.Select(Gen.Int[0, 17], Gen.Int[0, 99], Gen.Int[0, 99]).Array[4, 14],
            program =>
            {
                var frame = new Frame(width);
                var (inputs, outputs) = (frame.Allocate(3), frame.Allocate(program.Length));
                for (var cell = 0; cell < inputs.All.Length; cell++)
                {
                    inputs.All[cell] =
                        cell % 3 == 0 ? Math.Sin(cell) * 4 : Awkward[((cell * cell) + (cell / 5) + program[0].Item2) % Awkward.Length];
                }

                new Kernel(frame, () =>
                    Evaluate<LaneOperation>(program, [inputs.Slice(0), inputs.Slice(1), inputs.Slice(2)])
                        .Select((value, index) => LaneOperation.Store(outputs.Slice(index), value))
                ).Run();
                for (var lane = 0; lane < Frame.Lanes; lane++)
                {
                    Assert.Equal(
                        Evaluate(program, [.. inputs.Get(lane).Select(value => (Scalar)value)]).Select(value => Bits(value.Value)),
                        outputs.Get(lane).Select(Bits)
                    );
                }
            },
            count: 25
        );

    [Theory]
    [MemberData(nameof(Widths))]
    public void StoresHappenAsIfAtOneInstant(int width)
    {
        var frame = new Frame(width);
        var (vector, first, second) = (frame.Allocate(20), frame.Allocate(), frame.Allocate());
        vector.Put(7, [.. Enumerable.Range(1, 20).Select(value => (double)value)]);
        (first[7], second[7]) = (100, 200);
        new Kernel(frame, () =>
            [
                LaneOperation.Store(first, second),
                LaneOperation.Store(second, first + LaneOperation.Reduce(Op.Add, vector, 20)),
                LaneOperation.Store(vector, (LaneOperation)vector - vector.Slice(2) + first),
            ]
        ).Run();
        Assert.Equal((200, 310), (first[7], second[7]));
        Assert.Equal(Enumerable.Range(98, 20).Select(value => (double)value), vector.Get(7));
    }

    [Fact]
    public void ABundleGivesWhatRowsGive()
    {
        var frame = new Frame();
        var (input, fromRows, fromBundle) = (frame.Allocate(3), frame.Allocate(3), frame.Allocate(3));
        input.Put(0, [2, -5, 7]);
        static LaneOperation Mix(LaneOperation x)
        {
            var turned = LaneOperation.Multiply([1, 2, 0, 0, 0, 0, -1, 3, 1], 3, x.Gather([2, 0, 1]));
            var sorted = LaneOperation.Call(3, RowFunctions.Sort(3), turned * LaneOperation.Constant([1, 2, 3]));
            return LaneOperation.Select(
                    LaneOperation.Less(x, 0),
                    sorted,
                    LaneOperation.Join([1, 2], [LaneOperation.Reduce(Op.Max, x, 3), turned.Slice(1, 2)])
                ) + x;
        }

        new Kernel(frame, () =>
            [
                LaneOperation.Store(fromRows, Mix(input)),
                LaneOperation.Store(fromBundle, Mix(LaneOperation.Bundle([input.Slice(0), input.Slice(1), input.Slice(2)]))),
            ]
        ).Run();
        Assert.Equal([9, -5, 1], fromRows.Get(0));
        Assert.Equal([9, -5, 1], fromBundle.Get(0));
    }

    [Fact]
    public void AWindowMovesOnWithEachPhase()
    {
        var frame = new Frame();
        var (draws, digits, sum) = (frame.Allocate(8), frame.Allocate(), frame.Allocate());
        draws.Put(31, [1, 2, 3, 4, 5, 6, 7, 8]);
        new Kernel(frame, () => [LaneOperation.Store(digits, LaneOperation.Fma(digits, 10, LaneOperation.Window(draws.Slice(1), 2)))]).Run(
            1,
            4
        );
        new Kernel(frame, () =>
            [
                LaneOperation.Store(
                    sum,
                    LaneOperation.Fma(sum, 100, LaneOperation.Reduce(Op.Add, LaneOperation.Window(draws.Slice(0, 2), 2), 2))
                ),
            ]
        ).Run(0, 3);
        Assert.Equal((468, 30711), (digits[31], sum[31]));
    }

    [Fact]
    public void SortingAgreesWithThePlatform() =>
        Seeded.ForAll(
            Gen.Int[-9, 9].Select(value => (double)value).Array[1, 70],
            values =>
            {
                var frame = new Frame();
                var (input, output) = (frame.Allocate(values.Length), frame.Allocate(values.Length));
                input.Put(5, values);
                RowFunctions.Sort(values.Length)([input], output);
                Assert.Equal(values.Order(), output.Get(5));
                GC.KeepAlive(frame);
            },
            count: 200
        );

    private static long Bits(double value) => double.IsNaN(value) ? -1 : BitConverter.DoubleToInt64Bits(value);

    private static List<T> Evaluate<T>((int Operation, int First, int Second)[] program, T[] inputs)
        where T : ILane<T>
    {
        List<T> values = [.. inputs];
        foreach (var (operation, first, second) in program)
        {
            var (x, y) = (values[first % values.Count], values[second % values.Count]);
            values.Add(
                operation switch
                {
                    0 => x + y,
                    1 => x - y,
                    2 => x * y,
                    3 => x / y,
                    4 => T.Fma(x, y, 0.1),
                    5 => T.Sqrt(x),
                    6 => T.Floor(x),
                    7 => T.Higher(x, y),
                    8 => T.Lower(x, y),
                    9 => T.Higher(0, x) + T.Lower(y, 1),
                    10 => T.Select(T.Less(x, y) & T.Less(0, y), x, 2),
                    11 => T.Select(T.Equal(x, y) | T.Less(x, 1), y, x),
                    12 => Elementary<T>.Exp(x),
                    13 => Elementary<T>.Log(x),
                    14 => Elementary<T>.Pow(x, y),
                    15 => Circular<T>.Of(x).Cosine,
                    16 => Elementary<T>.Tanh(x),
                    _ => Draws<T>.NormalPair(T.Select(T.Equal(x, x), x, 0)).First,
                }
            );
        }

        return values[inputs.Length..];
    }
}
