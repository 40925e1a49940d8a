namespace Tailsplit.Benchmarks;

/// <summary>Bias and interval coverage over hundreds of seeds, on problems with exact answers.</summary>
internal static class Calibrate
{
    private const int Seeds = 400;
    private const int BadSeeds = 100;

    private static readonly Case Sum = new("Sum of 3 exponentials ≤ 0.15", Solved.Erlang(3, 0.15));
    private static readonly Case Shell = new("3 normals, squared length ≥ 17", Solved.Shell(3, 17));
    private static readonly Case Queue = new("Queue reaches 8", Solved.Ruin(8));
    private static readonly Case Passage = new("AR(1) reaches 5 in 10 steps", Solved.Passage(0.8, 5, 10));
    private static readonly Case Steady = new("AR(1) beyond 3.2 sd", Solved.Steady(0.8, 3.2));
    private static readonly Case Average = new("AR(1), mean of 10 steps beyond 3.2 sd", Solved.Average(0.5, 3.2, 10));

    private static readonly (string Method, Case Case)[] Splitting =
    [
        ("qms", Sum),
        ("subset", Shell),
        ("ams", Passage),
        ("fixed-effort", Passage),
        ("fixed-splitting", Queue),
        ("fixed-successes", Queue),
        ("rms", Steady),
        ("cloning", Average),
    ];

    private static readonly (string Method, Case Case)[] Crude =
    [
        ("crude", new("Normal beyond 2 sd", Solved.Normals(1, "x[1] >= 2", Solved.NormalTail(2)))),
        ("crude", new("AR(1) beyond 2 sd", Solved.Steady(0.8, 2))),
    ];

    public static ValidationTable[] Tables =>
        [
            Intervals(0.1),
            Intervals(0.03),
            new(
                "genealogy",
                "Method | Problem | Settings | No error bar | From genealogy | Held",
                FewReplicates()
                    .Select(each =>
                        (Func<string>)(
                            () =>
                            {
                                var runs = Coverage.Of(each.Case.Problem, $"name={each.Method} {each.Flags}", Seeds);
                                var held = runs.Share(run => run.Interval is not null) < 0.1 ? "" : $"{runs.Held:0.0%}";
                                return $"`{each.Method}` | {each.Case.Name} | `{each.Flags}` | "
                                    + $"{runs.Share(run => run.Interval is null):0%} | "
                                    + $"{runs.Share(run => run.ErrorSource == "genealogy"):0%} | {held}";
                            }
                        )
                    )
            ),
            new(
                "bad-runs",
                "Fault | Settings | Held | Warned | Not misleading",
                BadRun
                    .All.Append(BadRun.Unseen)
                    .Select(bad =>
                        (Func<string>)(
                            () =>
                            {
                                var runs = Coverage.Of(bad.Problem, bad.Flags, BadSeeds);
                                return $"{bad.Fault} | `{bad.Flags}` | {runs.Held:0%} | {runs.Warned:0%} | {runs.Honest:0%}";
                            }
                        )
                    )
            ),
        ];

    public static Task RunAsync(string[] arguments) => ValidationPage.RunAsync(Tables, arguments);

    private static ValidationTable Intervals(double error) =>
        new(
            $"coverage-{error}",
            "Method | Problem | Truth | Held | Too low | Too high | Bias | Warned",
            Splitting
                .Concat(Crude)
                .Select(each =>
                    (Func<string>)(
                        () =>
                        {
                            var runs = Coverage.Of(each.Case.Problem, $"name={each.Method} relative_error={error}", Seeds);
                            return $"`{each.Method}` | {each.Case.Name} | {runs.Truth:0.0e0} | {runs.Held:0.0%} | "
                                + $"{runs.TooLow:0.0%} | {runs.TooHigh:0.0%} "
                                + $"| {runs.Bias.Mean:+0.00%;-0.00%} ± {runs.Bias.Error:0.00%} | {runs.Warned:0.0%}";
                        }
                    )
                )
        );

    private static IEnumerable<(string Method, Case Case, string Flags)> FewReplicates() =>
        [
            .. Splitting.Select(each =>
                (each.Method, each.Case, each.Method == "fixed-successes" ? "replicates=1 successes=200" : "replicates=1 particles=1000")
            ),
            ("ams", Passage, "replicates=1 particles=1000 resampling=multinomial"),
            ("ams", Passage, "replicates=3 particles=300"),
            ("ams", Passage, "replicates=1 particles=200"),
            ("ams", Passage, "replicates=1 particles=50"),
        ];

    private sealed record Case(string Name, Solved Problem);
}
