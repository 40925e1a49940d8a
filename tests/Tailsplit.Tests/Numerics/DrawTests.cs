using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Tailsplit.Models;
using Tailsplit.Models.Formula;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Tests.Numerics;

public sealed class DrawTests
{
    // The Kolmogorov statistic exceeds this about once in 15,000 samples, as a normal score exceeds 4.
    private const double KolmogorovLimit = 2.27;

    [Fact]
    public void NormalsFollowTheirLaw() => Assert.InRange(Kolmogorov(Normals(500_000), z => Normal.CDF(0, 1, z)), 0, KolmogorovLimit);

    [Fact]
    public void NormalsHaveTheRightTails()
    {
        var (bank, counts, draws) = (Bank(normals: 64), new int[6], 0.0);
        for (; draws < 1e8; draws += bank.Normals.All.Length)
        {
            bank.Fill();
            foreach (var z in bank.Normals.All)
            {
                counts[(int)Math.Min(Math.Abs(z), 5)]++;
            }
        }

        for (var bar = 1; bar <= 5; bar++)
        {
            var expected = draws * SpecialFunctions.Erfc(bar / Math.Sqrt(2));
            Assert.Equal(expected, counts[bar..].Sum(), 4 * Math.Sqrt(expected));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(Frame.Lanes)]
    [InlineData(4 * Frame.Lanes)]
    [InlineData(8 * Frame.Lanes)]
    public void NormalsAreIndependentAcrossLanesPairsAndFills(int lag)
    {
        var draws = Normals(1_000_000);
        var pairs = draws.Zip(draws.Skip(lag)).ToArray();
        Assert.Equal(0, pairs.Average(pair => pair.First * pair.Second), 4 / Math.Sqrt(pairs.Length));
        Assert.Equal(
            0,
            pairs.Average(pair => ((pair.First * pair.First) - 1) * ((pair.Second * pair.Second) - 1)),
            8 / Math.Sqrt(pairs.Length)
        );
    }

    [Fact]
    public void APairsRadiusIsExactToEightDigits()
    {
        for (var index = 0; index < 20_000; index++)
        {
            var position = Elementary<Scalar>.Bits(StreamKey.Stride * (ulong)index);
            var (first, second) = Draws<Scalar>.NormalPair(position);
            Assert.Equal(
                1,
                double.Hypot(first.Value, second.Value) / Math.Sqrt(-2 * Math.Log(Draws<Scalar>.Uniform(position).Value)),
                2e-8
            );
        }
    }

    [Fact]
    public void ExponentialsFollowTheirLaw()
    {
        var bank = Bank(exponentials: 3);
        Assert.InRange(Kolmogorov(Collect(bank.Fill, bank.Exponentials, 200_000), x => 1 - Math.Exp(-x)), 0, KolmogorovLimit);
    }

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.15)]
    [InlineData(0.6)]
    [InlineData(1)]
    public void GammaIncrementsFollowTheirLaw(double shape)
    {
        var frame = new Frame();
        var (key, round) = (frame.Allocate(), 0);
        var increments = new GammaIncrements(frame, key, 5);
        increments.SetShape(shape);
        var draws = Collect(
            () =>
            {
                Seed(key, round++);
                increments.Fill();
            },
            increments.Values,
            200_000
        );

        // One step of the recurrence in the shape, because the library rounds tiny arguments to 0.
        double Law(double x) =>
            SpecialFunctions.GammaLowerRegularized(shape + 1, x) + (Math.Pow(x, shape) * Math.Exp(-x) / SpecialFunctions.Gamma(shape + 1));
        Assert.InRange(Kolmogorov(draws, Law), 0, KolmogorovLimit);
        Assert.Equal(shape, draws.Average(), 4 * Math.Sqrt(shape / draws.Length));
    }

    private static NoiseBank Bank(int normals = 0, int exponentials = 0)
    {
        var frame = new Frame();
        var key = frame.Allocate();
        Seed(key, 0);
        return new NoiseBank(frame, key, normals, exponentials);
    }

    private static void Seed(Rows key, int round)
    {
        for (var lane = 0; lane < Frame.Lanes; lane++)
        {
            key.Bits(lane) = StreamKey.ForReplicate(1, round).Child(lane).Value;
        }
    }

    private static double[] Normals(int count)
    {
        var bank = Bank(normals: 8);
        return Collect(bank.Fill, bank.Normals, count);
    }

    private static double[] Collect(Action fill, Rows rows, int count)
    {
        var draws = new List<double>();
        while (draws.Count < count)
        {
            fill();
            draws.AddRange(rows.All);
        }

        return [.. draws];
    }

    private static double Kolmogorov(double[] draws, Func<double, double> law) =>
        draws.Order().Select((draw, rank) => Math.Abs(law(draw) - ((rank + 0.5) / draws.Length))).Max() * Math.Sqrt(draws.Length);
}
