using Tailsplit.Methods;

namespace Tailsplit.Common;

/// <summary>A quick problem for one method. Every way of running it must give the digits of one thread with no actors.</summary>
/// <param name="Name">The method, and after a space what is special about the case.</param>
/// <param name="Text">The problem file.</param>
internal sealed record MethodCase(string Name, string Text)
{
    public const int Replicates = 6;

    public const string Sum = """
        [random]
        x = { distribution = "exponential", rate = 1, size = 4 }
        [observe]
        first = "x[1]"
        [event]
        target = "sum(x) <= 0.05"

        """;

    public const string Walk = """
        [process]
        dt = 0.25
        [state]
        x = { start = 1, drift = -1, noise = 1 }
        [event]
        target = "x >= 4"
        stop = "x <= 0"

        """;

    private const string Spring = """
        [process]
        dt = 0.25
        [state]
        x = { start = 0, drift = "-tanh(x) - x / 2", noise = "1 + sin(x) / 10" }
        [observe]
        size = "exp(x)"
        [event]

        """;

    private static readonly Dictionary<string, Lazy<string>> Known = [];

    public static IReadOnlyList<MethodCase> All { get; } =
    [
        Of("qms", Sum),
        Of("subset", Sum.Replace("sum(x) <= 0.05", "sum(x) <= 0.05 or x[2] > 16", StringComparison.Ordinal)),
        Of("ams", Walk),
        Of("fixed-effort", Walk),
        Of("fixed-splitting", Walk),
        Of("fixed-successes", Walk),
        Of("rms", Spring + "kind = 'steady-state'\ntarget = 'x >= 3'\n"),
        Of("cloning", Spring + "kind = 'time-average'\ntarget = 'x >= 1'\nhorizon = 10\n"),
        Of("crude", Spring + "target = 'x >= 2'\nhorizon = 2\n"),
    ];

    public static TheoryData<string> Names => [.. All.Select(each => each.Name)];

    /// <summary>The digits of one thread with no actors and no files.</summary>
    public string Expected
    {
        get
        {
            lock (Known)
            {
                Known.TryAdd(Name, new Lazy<string>(() => Inline(Load(), new MethodSettings())));
            }

            return Known[Name].Value;
        }
    }

    public static MethodCase Named(string name) => All.Single(each => each.Name == name);

    public static string Inline(Problem problem, MethodSettings settings)
    {
        using var run = new InlineRun(problem, (settings.Seed ?? problem.Settings.Seed)!.Value);
        return Digits(run.Estimate(settings));
    }

    /// <summary>All of a result that a seed fixes.</summary>
    public static string Digits(Result result) =>
        (result with { Seconds = 0, Warnings = [.. result.Warnings.Where(warning => warning.Code != "damaged-checkpoint")] }).ToJson();

    public Problem Load() => Problem.Parse(Text);

    private static MethodCase Of(string name, string problem) =>
        new(name, $"{problem}[method]\nname = '{name.Split(' ')[0]}'\nseed = 5\nreplicates = {Replicates}\n");
}
