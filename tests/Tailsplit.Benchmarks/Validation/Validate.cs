using MathNet.Numerics.Distributions;
using Tailsplit.Composition;

namespace Tailsplit.Benchmarks;

/// <summary>
/// The published tables beside ours: recurrent splitting (Bisewski, Crommelin and Mandjes) and quasi-monotone splitting (MacKinlay).
/// </summary>
internal static class Validate
{
    private const string SteadyColumns = "Exact | Paper | Tailsplit | Off by | Paper's efficiency | Saving | Warnings";
    private const string Pareto = "x = { distribution = 'generalized-pareto', shape = 2, scale = '(7 + i) / 2', size = 8 }";

    public static ValidationTable[] Tables =>
        [
            new(
                "recurrent-1",
                SteadyColumns,
                new (double Exact, Figure Paper, double Efficiency)[]
                {
                    (1e-3, new(9.94e-4, 0.395), 4.1),
                    (1e-4, new(9.93e-5, 0.545), 8.9),
                    (1e-5, new(9.96e-6, 0.653), 45.2),
                    (1e-6, new(9.96e-7, 0.631), 378.9),
                    (1e-7, new(9.96e-8, 0.549), 1836.2),
                }.Select(row => (Func<string>)(() => Steady(Solved.Line(row.Exact), row.Paper, row.Efficiency, 0.007)))
            ),
            new(
                "recurrent-3",
                $"θ | {SteadyColumns}",
                new (double Theta, Figure Paper, double Efficiency)[]
                {
                    (0.5, new(9.91e-7, 0.82), 31.9),
                    (1, new(1e-6, 1.05), 27.9),
                    (1.5, new(1e-6, 2.34), 7.1),
                    (2, new(9.73e-7, 2.66), 5.8),
                    (3, new(9.6e-7, 4.01), 1),
                }.Select(row =>
                    (Func<string>)(
                        () =>
                            $"{row.Theta} | "
                            + Steady(Solved.Spiral(row.Theta, 1e-6), row.Paper, row.Efficiency, Math.Max(0.02, row.Paper.Percent / 100))
                    )
                )
            ),
            new(
                "monotone-3",
                "Table | κ | Thesis | Check | Source of the check | Tailsplit | Off by",
                Chapter3().Select(row => (Func<string>)(() => $"{row.Name} | {Monotone(row, 0.015)}"))
            ),
            new(
                "monotone-4",
                "Problem | κ | Thesis | Check | Source of the check | Tailsplit | Off by",
                Chapter4().Select(row => (Func<string>)(() => $"{row.Name} | {Monotone(row, row.Name == "PPMetric" ? 0.04 : 0.015)}"))
            ),
            new(
                "pilots",
                "Problem | Pilot | Thesis | Tailsplit | Off by",
                new (string Name, string Example, double Error, double[] Thesis)[]
                {
                    ("PPNorm(0.1)", "pareto-norm", 0.01, [3.8e3, 2.58e3, 2.85e3, 3.51e3]),
                    ("PPMetric(2e7)", "pareto-metric", 0.05, [1.35e5, 1.71e5, 1.23e5, 1.55e5]),
                }.SelectMany(row =>
                    row.Thesis.Zip(["none", "gpd", "survival", "linear"], (thesis, pilot) =>
                        (Func<string>)(() => $"{row.Name} | {Pilot(Reference.Of(row.Example), pilot, row.Error, thesis)}")
                    )
                )
            ),
        ];

    public static Task RunAsync(string[] arguments) => ValidationPage.RunAsync(Tables, arguments);

    private static IEnumerable<Row> Chapter3()
    {
        const string Conditional = "thesis, conditional Monte Carlo";
        const string Importance = "thesis, importance sampling";
        var gaussian = Example("gaussian-tail", "12");
        Figure[] gaussians =
        [
            new(0.302, 0.852),
            new(0.146, 0.0619),
            new(0.0567, 0.431),
            new(0.0174, 0.562),
            new(0.00412, 2.04),
            new(0.000792, 1.16),
        ];
        var (weibull, milder) = (
            Example("selection-weibull", "0.005"),
            Static("x = { distribution = 'weibull', shape = 0.8, scale = 1, size = 8 }", "sum(largest(x, 4))")
        );
        var (selection, sum, ratio, poisson) = (
            Parameter("selection-lognormal"),
            Example("lognormal-sum", "1.39"),
            Parameter("sinr"),
            Example("poisson-sum", "30")
        );
        return
        [
            .. gaussians.Select(
                (thesis, index) =>
                    new Row("3.1", gaussian, index + 1, thesis, new(Solved.NormalTail((index + 1) / Math.Sqrt(3.6)), 0), "exact")
            ),
            new("3.2", weibull, 1, new(0.0029, 0.61), new(0.0029, 0.12), Conditional),
            new("3.2", weibull, 0.5, new(3.36e-4, 0.94), new(3.37e-4, 0.13), Conditional),
            new("3.2", weibull, 0.1, new(1.26e-6, 1.36), new(1.27e-6, 0.15), Conditional),
            new("3.2", weibull, 0.05, new(9.8e-8, 1.51), new(9.79e-8, 0.16), Conditional),
            new("3.2", weibull, 0.01, new(2.1e-10, 1.9), new(2.07e-10, 0.17), Conditional),
            new("3.2", weibull, 0.005, new(1.39e-11, 2.05), new(1.38e-11, 0.17), Conditional),
            new("3.3", milder, 1.03, new(3.38e-4, 0.93), new(3.37e-4, 0.1), Conditional),
            new("3.3", milder, 0.38, new(1.31e-6, 1.42), new(1.31e-6, 0.12), Conditional),
            new("3.3", milder, 0.09, new(2.09e-10, 2), new(2.1e-10, 0.13), Conditional),
            new("3.3", milder, 0.058, new(1.36e-11, 2.29), new(1.35e-11, 0.13), Conditional),
            new("3.4", selection, 1, new(8.3e-5, 1), new(8.31e-5, 0.34), Conditional),
            new("3.4", selection, 0.5, new(1.91e-6, 1.35), new(1.9e-6, 0.99), Conditional),
            new("3.4", selection, 0.3, new(7.04e-8, 1.63), new(7e-8, 2.1), Conditional),
            Checked("3.4", selection, 0.15, new(3.93e-10, 2.12), Reference.Of("selection-lognormal")),
            new("3.5", sum, 3.4, new(1.93e-6, 1.98), new(2e-6, 0.94), Importance),
            new("3.5", sum, 2.3, new(6.74e-8, 3.04), new(6.5e-8, 2.5), Importance),
            Checked("3.5", sum, 1.39, new(3.68e-10, 3.44), Reference.Of("lognormal-sum")),
            Checked("3.6", ratio, 0.02, new(2.11e-5, 1.41), Reference.Of("sinr", "threshold=0.02")),
            new("3.6", ratio, 0.003, new(2.9e-8, 2.03), new(2.83e-8, 7.3), Importance),
            Checked("3.6", ratio, 0.001, new(2.94e-10, 2.4), Reference.Of("sinr")),
            .. new Figure[] { new(1.07e-4, 1.71), new(2.26e-5, 1.8), new(3.97e-6, 2.08), new(4.8e-7, 2.12) }.Zip(
                [60, 50, 40, 30],
                (thesis, limit) => new Row("3.7", poisson, limit, thesis, new(PoissonSum(limit), 0), "exact")
            ),
        ];
    }

    private static IEnumerable<Row> Chapter4()
    {
        var (sum, norm, metric) = (Example("unequal-sum", "0.02"), Static(Pareto, "norm(x, 100)"), Static(Pareto, "norm(x, 0.1)"));
        return
        [
            Checked("LNSum", sum, 0.02, new(4.73e-15, 8.52), Reference.Of("unequal-sum")),
            new("LNSum", sum, 0.2, new(1.4e-7, 3.32)),
            new("LNSum", sum, 2, new(0.00317, 2.58)),
            Checked("PPNorm", norm, 0.1, new(7.96e-15, 6.69), Reference.Of("pareto-norm")),
            new("PPNorm", norm, 1, new(1.52e-7, 4.31)),
            new("PPNorm", norm, 10, new(0.00614, 2.23)),
            Checked("PPMetric", metric, 2e7, new(5.33e-15, 35.4), Reference.Of("pareto-metric")),
            new("PPMetric", metric, 2e8, new(7.09e-8, 16.8)),
            new("PPMetric", metric, 2e9, new(0.00871, 2.91)),
        ];
    }

    private static Row Checked(string name, Func<double, Problem> problem, double limit, Figure thesis, Reference reference) =>
        new(name, problem, limit, thesis, new(reference.Probability, 100 * reference.RelativeError), "`references.csv`");

    private static Func<double, Problem> Static(string variables, string measure) =>
        limit => Solved.Static(variables, $"{measure} <= {limit}", 0).Load();

    private static Func<double, Problem> Parameter(string example) =>
        limit => (Reference.Of(example) with { Set = $"threshold={limit}" }).Load();

    private static Func<double, Problem> Example(string example, string ownLimit) =>
        limit =>
            Problem.Parse(
                File.ReadAllText(Reference.Of(example).FilePath).Replace($"= {ownLimit}\"", $"= {limit}\"", StringComparison.Ordinal)
            );

    /// <summary>The weighted Poisson sum of Table 3.7, by convolution.</summary>
    private static double PoissonSum(int limit) =>
        Enumerable
            .Range(1, 12)
            .Aggregate<int, double[]>([1, .. new double[limit]], (sums, weight) =>
                [
                    .. sums.Select(
                        (_, total) =>
                            Enumerable
                                .Range(0, (total / weight) + 1)
                                .Sum(count => Poisson.PMF(1 + (0.2 * (weight - 1)), count) * sums[total - (count * weight)])
                    ),
                ]
            )
            .Sum();

    // Each row has its own seed, or neighbours would err together.
    private static Result Run(Problem problem, string flags)
    {
        using var run = new InlineRun(
            problem,
            $"{problem.Spec.Source.Text}{problem.Spec.Event.Question.Threshold}{flags}".Aggregate(0L, (seed, letter) =>
                ((31 * seed) + letter) % 1_000_003
            )
        );
        return run.Estimate(Coverage.Settings(problem, flags));
    }

    private static string Steady(Solved solved, Figure paper, double efficiency, double error)
    {
        var result = Run(solved.Load(), $"name=rms relative_error={error}");
        return $"{solved.Probability:0e0} | {paper} | {Figure.Of(result)} | {Figure.Of(result).Off(new(solved.Probability, 0))} | "
            + $"{efficiency} | {result.Saving!.Factor:0.0} "
            + $"| {string.Join(", ", result.Warnings.Select(warning => $"`{warning.Code}`"))}";
    }

    private static string Monotone(Row row, double error)
    {
        var ours = Figure.Of(Run(row.Problem(row.Limit), $"name=qms relative_error={error}"));
        return $"{row.Limit.ToString(row.Limit > 1e4 ? "0e0" : "G", null)} | {row.Thesis} | {row.Check} | {row.Source} | {ours} | "
            + $"{ours.Off(row.Check ?? row.Thesis)}";
    }

    private static string Pilot(Reference reference, string pilot, double error, double thesis)
    {
        var choice = pilot == "none" ? $"times={string.Join(',', Enumerable.Range(1, 20).Select(step => step / 20.0))}" : $"pilot={pilot}";
        var result = Run(reference.Load(), $"name=qms {choice} relative_error={error}");
        return $"{pilot} | {thesis:0.00e0} | {result.RelativeError * result.RelativeError * result.ModelSteps:0.0e0} | "
            + $"{Figure.Of(result).Off(new(reference.Probability, 100 * reference.RelativeError))}";
    }

    /// <summary>A probability, and its relative error in per cent.</summary>
    private sealed record Figure(double Value, double Percent)
    {
        public static Figure Of(Result result) => new(result.Estimate!.Value, 100 * result.RelativeError!.Value);

        public string Off(Figure other) => $"{100 * ((Value / other.Value) - 1) / double.Hypot(Percent, other.Percent):+0.0;-0.0;0.0}";

        public override string ToString() =>
            Percent == 0 ? $"{Value:0.000e0}" : $"{Value:0.00e0} ({Percent.ToString(Percent < 1 ? "0.0#" : "0.0", null)}%)";
    }

    private sealed record Row(
        string Name,
        Func<double, Problem> Problem,
        double Limit,
        Figure Thesis,
        Figure? Check = null,
        string? Source = null
    );
}
