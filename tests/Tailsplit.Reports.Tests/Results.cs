namespace Tailsplit.Reports.Tests;

/// <summary>Results made by hand, shaped like those of each family of methods.</summary>
internal static class Results
{
    public const string Markup = "</title><script>alert(\"θ & φ\")</script>";

    public static Result Bare { get; } =
        new()
        {
            Status = RunStatus.Done,
            Method = "crude",
            Seed = 9007199254740991,
        };

    public static Result Static { get; } =
        Bare with
        {
            Method = "qms",
            Title = "Outage of a link with ten interferers",
            Question = new("static", "signal / noise <= 0.001", null, null, "signal / noise", "<=", 0.001),
            Estimate = 3.94e-10,
            Log10Estimate = Math.Log10(3.94e-10),
            RelativeError = 0.019,
            Interval = new(3.81e-10, 4.12e-10),
            Replicates = Scattered(40, 3.94e-10, 0.12),
            Particles = 2000,
            ModelSteps = 10_400_000,
            Seconds = 0.8,
            Saving = new(6.8e5, "estimated"),
            Observe = new Dictionary<string, Mean> { ["shortfall"] = new(2604.8, new(2571, 2640.2)), ["θ"] = new(-0.25, null) },
            Levels = [.. Enumerable.Range(1, 12).Select(i => new Level(i / 12.0, 0.17 + (0.02 * Math.Sin(i))))],
            Curve =
            [
                .. Enumerable
                    .Range(0, 21)
                    .Select(i => Point(Math.Pow(10, 1 - (i / 5.0)), 0.4 * Math.Pow(10, -9.0066 * i * i / 400), 0.02 * i)),
            ],
            Warnings = [new("few-replicates-dominate", "Two replicates hold half of the sum. Raise particles.")],
            Pilot = new(
                120_000,
                "time",
                [.. Enumerable.Range(1, 8).Select(i => new PilotPoint(i / 8.0, (-9.4 * Math.Pow(i / 8.0, 1.3)) + (0.1 * Math.Sin(i))))],
                [.. Enumerable.Range(1, 12).Select(i => new PilotPoint(Math.Pow(i / 12.0, 1 / 1.3), -9.4 * i / 12))],
                []
            ),
            Shifts = [new("signal", -5.4, 5.5), new("x[2]", 1.2, 1.9)],
            Sample = new(["x[1]", "x[2]", "signal"], States(300), []),
        };

    public static Result Process { get; } =
        Bare with
        {
            Method = "ams",
            Title = "An Ornstein-Uhlenbeck process reaches 4 within 5 time units",
            Question = new("hit", "x >= 4", null, 5, "x", ">=", 4),
            Estimate = 1.13e-7,
            Log10Estimate = Math.Log10(1.13e-7),
            RelativeError = 0.02,
            Interval = new(1.08e-7, 1.17e-7),
            Replicates = Scattered(500, 1.13e-7, 1),
            Levels = [.. Enumerable.Range(1, 8).Select(i => new Level(i == 8 ? null : i / 2.0, 0.2 - (0.01 * i)))],
            Curve = [.. Enumerable.Range(4, 13).Select(i => WithPeriod(Point(i / 4.0, Math.Exp(-i * i / 16.0), 0.04 * i)))],
            Pilot = new(
                5000,
                "score",
                [new(1, -0.5), new(2, -1.8), new(3, -4)],
                [],
                [new(1, 0.05, 0.2), new(2, 0.25, 0.2), new(null, 0, 0.3)]
            ),
            Importance = "x + 0.3 * (5 - t)",
            Sample = new(
                ["x"],
                [.. States(200).Select(state => state with { Time = 5 - state.Values[0], Values = [4 + state.Values[2]] })],
                [.. Enumerable.Range(0, 8).Select(Walk)]
            ),
        };

    public static Result SteadyState { get; } =
        Process with
        {
            Method = "rms",
            Question = new("steady-state", "x >= 4", null, null, "x", ">=", 4),
            Cycles = new("x <= 0", 20, 0.031, 2.2e-7, 0.16, 1.5e6, 0.004, null),
            Sample = EventSample.Empty,
        };

    public static Result ThresholdSearch { get; } =
        Static with
        {
            Estimate = 0.0012345,
            Log10Estimate = null,
            Interval = new(0.0012341, 0.0012349),
            Saving = null,
        };

    public static Result Extreme { get; } =
        Static with
        {
            Estimate = 2.5e-300,
            Log10Estimate = Math.Log10(2.5e-300),
            Interval = new(0, 6e-300),
            Replicates = [.. Scattered(100_000, 2.5e-300, 2).Select((estimate, i) => i % 4 == 0 ? 0 : estimate)],
            Levels = [.. Enumerable.Range(1, 430).Select(i => new Level(i, 0.2 + (0.02 * Math.Sin(i))))],
            Curve = [.. Enumerable.Range(0, 38).Select(i => Point(i, Math.Pow(10, -300.0 * i * i / (37 * 37)), i / 30.0))],
        };

    /// <summary>As many paths as steps, of unequal lengths, under names that could be taken for something else.</summary>
    public static Result AwkwardNames { get; } =
        Process with
        {
            Title = Markup + "\u0001\u001b[31m",
            Question = new("hit", Markup, Markup, 5, "<b>θ_{1}\u0000 & \ud800", ">=", 4),
            Warnings = [new(Markup, Markup)],
            Message = Markup,
            Importance = Markup,
            Observe = new Dictionary<string, Mean> { [Markup] = new(1, null) },
            Shifts = [new("θ", 1, 2)],
            Sample = new(
                ["θ", "x[1]", "time", "time_", "path", "=1+1", "a/b,\"c\"", "Ω_long_name_of_a_variable"],
                [new(0, 1, 0.5, [1, 2, 3, 4, 5, 6, 7, 8])],
                [
                    new(
                        0,
                        0.25,
                        [0, 0.5],
                        [
                            [1, 2, 3, 4, 5, 6, 7, 8],
                            [0.1, 1e-300, double.NaN, 4, 5, 6, 7, 8],
                        ],
                        [0, 4],
                        "=restarts/0"
                    ),
                    new(
                        3,
                        0.75,
                        [0],
                        [
                            [9, 8, 7, 6, 5, 4, 3, 2],
                        ],
                        [4.5],
                        null
                    ),
                ]
            ),
        };

    public static Result NotReached { get; } =
        Bare with
        {
            Status = RunStatus.NotReached,
            Question = Process.Question,
            Message = "The best particle got to 2.7 of 4.",
            Replicates = [0, 0, 0],
            Levels = [new(1, 0.2), new(2.5, 0.01), new(null, 0)],
        };

    private static CurvePoint Point(double threshold, double probability, double error) =>
        new(threshold, probability, new(probability * Math.Max(0, 1 - error), probability * (1 + error)), null, null);

    private static CurvePoint WithPeriod(CurvePoint point) =>
        point with
        {
            ReturnPeriod = 5 / point.Probability,
            ReturnPeriodInterval = new(5 / point.Interval!.Value.High, 5 / point.Interval.Value.Low),
        };

    private static double[] Scattered(int count, double mean, double spread)
    {
        var random = new Random(count);
        return [.. Enumerable.Range(0, count).Select(_ => mean * Math.Exp((spread * Normal(random)) - (spread * spread / 2)))];
    }

    private static SampledState[] States(int count)
    {
        var random = new Random(count);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => new SampledState(
                    i % 7,
                    1.0 / count,
                    null,
                    [Math.Abs(Normal(random)), Math.Exp(Normal(random)), 0.05 * random.NextDouble()]
                )),
        ];
    }

    private static SampledPath Walk(int index)
    {
        var random = new Random(index);
        double[] times = [.. Enumerable.Range(0, 100 + (20 * index)).Select(step => step * 0.02)];
        var noise = 0.0;
        var measure = Array.ConvertAll(times, time => (4 * Math.Exp(time - times[^1])) + (noise = (0.95 * noise) + (0.1 * Normal(random))));
        return new(index, 0.125, times, Array.ConvertAll(measure, value => new[] { value }), measure, null);
    }

    private static double Normal(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
}
