using MathNet.Numerics.Distributions;
using Tailsplit.Composition;

namespace Tailsplit.Tests.Cloning;

/// <summary>Return periods against those counted in one long run of the same chain, which shares no code with the engine.</summary>
public sealed class ReturnPeriodTests
{
    private const int Window = 40;
    private const double Dt = 0.25;
    private const int Windows = 400_000;

    private static readonly Lazy<(double Highest, double Mean)[]> Direct = new(() =>
    {
        var (noise, x) = (new Normal(0, Math.Sqrt(Dt), new Random(1)), 0.0);
        return
        [
            .. Enumerable
                .Range(-1, Windows + 1)
                .Select(_ =>
                {
                    var (highest, sum) = (x, 0.0);
                    for (var step = 0; step < Window; step++)
                    {
                        x += (-x * Dt) + noise.Sample();
                        (highest, sum) = (Math.Max(highest, x), sum + x);
                    }

                    return (highest, sum / Window);
                })
                .Skip(1),
        ];
    });

    [Theory]
    [InlineData("ams", "hit", 2.6, "0", 6)]
    [InlineData("ams", "hit", 2.6, "'first'", 0)]
    [InlineData("cloning", "time-average", 0.7, "3", 8)]
    public void TheCurveAgreesWithALongDirectRun(string method, string kind, double level, string start, int burnIn)
    {
        var problem = Problem.Parse(
            FormattableString.Invariant(
                $$"""
                [process]
                dt = {{Dt}}
                burn_in = {{burnIn}}
                [random]
                first = { distribution = "normal", mean = 0, sd = "sqrt(1 / (2 - {{Dt}}))" }
                [state]
                x = { start = {{start}}, drift = "-x", noise = 1 }
                [event]
                kind = "{{kind}}"
                target = "x >= {{level}}"
                horizon = {{Window * Dt}}
                """
            )
        );
        using var run = new InlineRun(problem, 1);
        var curve = run.Estimate(new MethodSettings { Name = method, RelativeError = Agreement.Tight })
            .Curve.Where(point => point.Probability < 0.6)
            .ToArray();
        Assert.InRange(curve.Length, 8, 100);
        Assert.All(curve, point =>
        {
            var count = Direct.Value.Count(window => (kind == "hit" ? window.Highest : window.Mean) >= point.Threshold);
            var counted = Window * Dt / (kind == "hit" ? -Math.Log(1 - ((double)count / Windows)) : (double)count / Windows);
            var (period, interval) = (point.ReturnPeriod!.Value, point.ReturnPeriodInterval!.Value);
            Assert.InRange(period, interval.Low, interval.High);

            // Only the target was asked to be precise, so the rest of the curve is given twice the room.
            Assert.Equal(1, period / counted, Agreement.Tolerance(2 * Agreement.Tight, 1 / Math.Sqrt(count)));
        });
    }
}
