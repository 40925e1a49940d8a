using CsCheck;
using MathNet.Numerics;
using Tailsplit.Numerics;
using Maths = Tailsplit.Numerics.Elementary<Tailsplit.Numerics.Scalar>;

namespace Tailsplit.Tests.Numerics;

public sealed class ElementaryTests
{
    private const double FewUnitsInTheLastPlace = 1e-15;

    [Fact]
    public void ExponentialsAgreeWithThePlatform() => Seeded.ForAll(Gen.Double[-708, 709], x => Close(Math.Exp(x), Maths.Exp(x)));

    [Fact]
    public void LogarithmsAgreeWithThePlatformDownToSubnormals() => Seeded.ForAll(Gen.Double[-744, 709].Select(Math.Exp), x =>
        {
            Close(Math.Log(x), Maths.Log(x));
            Close(Math.Log10(x), Maths.Log10(x));
        });

    [Fact]
    public void PowersAgreeWithThePlatform() =>
        Seeded.ForAll(Gen.Select(Gen.Double[1e-3, 1e3], Gen.Double[-90, 90]), pair =>
            Close(Math.Pow(pair.Item1, pair.Item2), Maths.Pow(pair.Item1, pair.Item2), 4e-15)
        );

    [Fact]
    public void TrigonometryAgreesWithThePlatform() => Seeded.ForAll(Gen.Select(Gen.Double[-1e6, 1e6], Gen.Double[-5, 5]), pair =>
        {
            var (x, y) = pair;
            Assert.Equal(Math.Sin(x), Circular<Scalar>.Of(x).Sine.Value, 5e-16);
            Assert.Equal(Math.Cos(x), Circular<Scalar>.Of(x).Cosine.Value, 5e-16);
            Assert.Equal(Math.Atan2(y, x / 1e5), Circular<Scalar>.Atan2(y, x / 1e5).Value, 1e-15);
            Assert.Equal(Math.Tanh(y), Maths.Tanh(y).Value, 5e-16);
        });

    [Fact]
    public void TinyArgumentsKeepTheirDigits() => Seeded.ForAll(Gen.Double[-600, -20].Select(Math.Exp), x =>
        {
            Close(x + (x * x / 2), Maths.Expm1(x));
            Close(x - (x * x / 2), Maths.Log1p(x));
            Close(Math.Log(x) - (x / 2), Maths.LogComplement(-x));
            Close(-x - (x * x / 2), Maths.LogComplement(Math.Log(x)), 1e-12);
        });

    [Theory]
    [InlineData(0.0)]
    [InlineData(-1.0)]
    [InlineData(1e300)]
    [InlineData(-1e300)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(double.NegativeInfinity)]
    public void EdgesAreThoseOfThePlatform(double x)
    {
        Close(Math.Exp(x), Maths.Exp(x));
        Close(Math.Log(x), Maths.Log(x));
        Close(Math.Tanh(x), Maths.Tanh(x));
    }

    [Fact]
    public void TheNormalTailAndItsQuantileAreRightFarOut() => Seeded.ForAll(Gen.Double[0, 37], z =>
        {
            var logTail = Math.Log(SpecialFunctions.Erfc(z / Math.Sqrt(2)) / 2);
            Assert.Equal(logTail, Gaussian<Scalar>.LogTail(z).Value, 1e-10);
            Assert.Equal(z, Gaussian<Scalar>.UpperQuantile(logTail).Value, 1e-10);
        });

    private static void Close(double expected, Scalar actual, double tolerance = FewUnitsInTheLastPlace) =>
        Assert.True(
            expected.Equals(actual.Value) || Math.Abs(actual.Value - expected) <= tolerance * Math.Abs(expected),
            $"{actual.Value:R} is not {expected:R}."
        );
}
