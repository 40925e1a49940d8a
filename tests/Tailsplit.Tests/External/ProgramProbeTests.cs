using MathNet.Numerics.Distributions;
using Tailsplit.Models.Program;
using Tailsplit.Numerics;

namespace Tailsplit.Tests.External;

/// <summary>What <c>check</c> measures, on models in memory whose time scales are known.</summary>
public sealed class ProgramProbeTests
{
    private const int Seeds = 100;
    private const string Day = "target = 'x >= 4.4'\nhorizon = 30";
    private const string Season = "kind = 'time-average'\ntarget = 'x >= 1.2'\nhorizon = 90";

    [Theory]
    [InlineData(Day, 5, 90, 100)]
    [InlineData(Day, 1, 0, 5)]
    [InlineData(Season, 5, 0, 0)]
    [InlineData(Day + "\nwindow = 15", 5, 0, 0)]
    [InlineData(Season, 90, 100, 100)]
    public void AnEventIsTooSuddenIfTheOutputsForgetWithinACall(string question, int dt, int least, int most)
    {
        var warned = Probes(question, dt, Weather(dt)).Count(each => each.Advice.Warnings.Any(warning => warning.Code == "too-sudden"));
        Assert.InRange(warned, least, most);
    }

    [Fact]
    public void AnAutoregressionShowsItsMemoryAndItsParting()
    {
        var probes = Probes(Season, 5, Weather(5));

        // The gap grows as 1 - exp(-2 t / 5), which passes a half on the second day.
        Assert.InRange(Median(probes.Select(each => each.Probe.Memory!.Value.Time)), 4, 6);
        Assert.InRange(Median(probes.Select(each => each.Probe.Parting!.Value.Time)), 2, 3);
        Assert.All(probes, each => Assert.Empty(each.Advice.Warnings));
        Assert.Equal(1, Median(Probes(Day, 5, Weather(5)).Select(each => each.Advice.BestDt!.Value)), 0.2);
    }

    [Fact]
    public void AnOutputThatForetellsTheEventMakesItLessSudden()
    {
        // x is white noise, but y is its next value.
        var probes = Probes(Day, 1, (state, call) => [
                [state[1], Noise(call, 0)],
            ]);
        Assert.All(probes, each => Assert.False(each.Advice.IsTooSudden));
    }

    [Theory]
    [InlineData(1e-9, "slow-parting")]
    [InlineData(0.5, null)]
    [InlineData(30, "large-perturbation")]
    public void APerturbationIsJudgedByItsSize(double size, string? code)
    {
        var probes = Probes("kind = 'time-average'\ntarget = 'x >= 9'\nhorizon = 24", 2, (state, call) => Lorenz63(state, call, size));
        Assert.InRange(probes.Count(each => each.Advice.Warnings.SingleOrDefault()?.Code == code), 0.8 * Seeds, Seeds);
    }

    [Theory]
    [InlineData(null, 80)]
    [InlineData(3_600L, 80)]
    [InlineData(200L, 36)]
    [InlineData(100L, 0)]
    public void ACheckSpendsAtMostAFifthOfTheBudget(long? budget, int calls) => Assert.Equal(calls, ProgramProbe.CallsFor(budget, 4));

    private static double Median(IEnumerable<double> values) => values.Order().ElementAt(Seeds / 2);

    private static double Noise(Call call, int index) => Normal.InvCDF(0, 1, new StreamKey((ulong)call.Seed).Child(index).Uniform());

    /// <summary>A daily anomaly with unit variance and a memory of 5 days.</summary>
    private static Func<double[], Call, double[][]> Weather(int days) =>
        (state, call) =>
        {
            var x = state[0];
            return
            [
                .. Enumerable
                    .Range(0, days)
                    .Select(day => new[] { x = (Math.Exp(-0.2) * x) + (Math.Sqrt(1 - Math.Exp(-0.4)) * Noise(call, day)), 0 }),
            ];
        };

    /// <summary>Two time units in 40 rows. A first call starts anywhere, as if from a start folder of its own.</summary>
    private static double[][] Lorenz63(double[] state, Call call, double size)
    {
        var (x, y, z) = call.Parent.IsStart ? (8 * Noise(call, 1), 8 * Noise(call, 2), 25) : (state[0], state[1], state[2]);
        x += call.Branched ? size * Noise(call, 0) : 0;
        var rows = new double[40][];
        for (var step = 0; step < 400; step++)
        {
            (x, y, z) = (x + (0.005 * 10 * (y - x)), y + (0.005 * ((x * (28 - z)) - y)), z + (0.005 * ((x * y) - (8 * z / 3))));
            rows[step / 10] = [x, y, z];
        }

        return rows;
    }

    private static (ProgramProbe Probe, ProbeAdvice Advice)[] Probes(string question, int dt, Func<double[], Call, double[][]> program)
    {
        var problem = Problem.Parse($"[process]\ndt = {dt}\n[model]\ncommand = ['model']\noutputs = ['x', 'y']\n[event]\n{question}").Spec;
        var reader = ProbePaths.ReaderFor(problem);
        return
        [
            .. Enumerable
                .Range(1, Seeds)
                .Select(seed =>
                {
                    using var twin = new Twin(program, problem.Event.HorizonSteps!.Value);
                    var probe = ProgramProbe.Of(
                        problem,
                        new ProbePaths(problem, reader, twin, 80, new StreamKey((ulong)seed), CancellationToken.None)
                    );
                    Assert.Equal((80, 80, 0), (probe.Calls, twin.Calls, twin.States.Count));
                    return (probe, new ProbeAdvice(problem, probe));
                }),
        ];
    }

    private sealed class Twin(Func<double[], Call, double[][]> program, int horizon) : ICalls
    {
        public Dictionary<StateName, double[]> States { get; } = [];

        public int Calls { get; private set; }

        public CallRecord Make(Call call, CancellationToken cancellation)
        {
            Assert.InRange(call.Clock, 0, horizon - 1);
            var rows = program(call.Parent.IsStart ? [0, 0] : States[call.Parent], call);
            (States[call.Name], Calls) = (rows[^1], Calls + 1);
            return new CallRecord(call, [.. rows.SelectMany(row => row[..2])], 8);
        }

        public void Discard(StateName name) => States.Remove(name);

        public CallRecord? Find(StateName name) => null;

        public string? Archive(IReadOnlyList<CallRecord> path) => null;

        public void Dispose() { }
    }
}
