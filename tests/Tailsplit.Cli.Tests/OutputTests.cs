using Tailsplit.Cli.Output;

namespace Tailsplit.Cli.Tests;

public sealed class OutputTests
{
    private static readonly Result Full = new()
    {
        Status = RunStatus.Done,
        Method = "rms",
        Seed = 77,
        Title = "A title",
        Question = new("steady-state", "x >= 4", null, null, "x", ">=", 4),
        Estimate = 3.0612e-10,
        Log10Estimate = -9.514,
        RelativeError = 0.0194,
        Interval = new(2.944e-10, 3.181e-10),
        ErrorSource = "replicates",
        Replicates = [3e-10, 3.1e-10],
        Particles = 4096,
        ModelSteps = 10_400_000,
        Seconds = 130,
        Saving = new(2.4e6, "estimated"),
        Observe = new Dictionary<string, Mean> { ["loss"] = new(2604.8, new(2571, 2640.2)) },
        Levels = [new(1, 0.21), new(null, 0.3)],
        Curve = [new(3, 1e-6, new(9e-7, 1.1e-6), 5e6, null), new(4, 3.06e-10, null, null, null)],
        Warnings = [new("few-replicates-dominate", string.Concat(Enumerable.Repeat("Use more particles. ", 9)))],
        Importance = "x + 2 * y",
        Cycles = new("x <= 0.1", 12, 0.031, 4.5e-9, 0.25, 7.1e8, 0.004, 0.019),
        Shifts = [new("x", -6.1, 6.2), new("y", 0, 3)],
    };

    private static readonly RunProgress Halfway = new()
    {
        Phase = RunPhase.Replicates,
        Method = "ams",
        Level = 7,
        Replicates = 16,
        ExpectedReplicates = 32,
        Estimate = 3.06e-10,
        Interval = new(2.9e-10, 3.2e-10),
        Workers = 2,
        Threads = 8,
        TimeLeft = TimeSpan.FromMinutes(5),
    };

    private static readonly string[] HalfwayInWords =
    [
        "ams, 16 of about 32 replicates, level 7",
        "3.06e-10 (95%: 2.90e-10 to 3.20e-10)",
        "2 workers, 8 threads",
        "about 5 min left",
    ];

    [Fact]
    public void TheSummaryShowsAllThatAResultHoldsIn80Columns()
    {
        var summary = Summary.Of(Full, hasColour: false);

        Assert.All(summary.Split('\n'), line => Assert.InRange(line.Length, 0, 80));
        Assert.All(
            [
                "A title",
                "x >= 4",
                "3.06e-10",
                "2.94e-10 to 3.18e-10",
                "1.9%",
                "rms, 2 replicates of 4,096 particles",
                "21% to 30%",
                "2 min",
                "10,400,000",
                "2.4e6",
                "77",
                "2600",
                "2570 to 2640",
                "5.00e6",
                "few-replicates-dominate",
                "importance = \"x + 2 * y\"",
                "x <= 0.1",
                "4.50e-9",
                "7.10e8",
                "x -6.1",
                "y +/-3.0",
            ],
            part => Assert.Contains(part, summary, StringComparison.Ordinal)
        );
    }

    [Fact]
    public void UsersTextIsNeverObeyedByTheTerminal()
    {
        const string Hostile = "[red]θ[/] \e]0;owned\a\e[2J\u009B\u202E\rover";
        var result = Full with
        {
            Title = Hostile,
            Message = Hostile,
            Question = Full.Question! with { Target = Hostile },
            Observe = new Dictionary<string, Mean> { [Hostile] = new(1, null) },
        };
        using var errors = new StringWriter { NewLine = "\n" };
        new Terminal(TextWriter.Null, errors).Tell(Hostile);

        Assert.All([Summary.Of(result, hasColour: false), errors.ToString()], text =>
        {
            Assert.Contains("[red]θ[/]", text, StringComparison.Ordinal);
            Assert.DoesNotContain(text, letter => letter == '\u202E' || (char.IsControl(letter) && letter != '\n'));
        });
    }

    [Theory]
    [InlineData(3.06e-10, 3, "3.06e-10")]
    [InlineData(0.5, 3, "0.500")]
    [InlineData(0.99996, 3, "1.00")]
    [InlineData(-2604.8, 3, "-2600")]
    [InlineData(99_999, 2, "1.0e5")]
    [InlineData(0.00099996, 3, "0.00100")]
    public void AFigureShowsItsSignificantDigits(double value, int digits, string text) =>
        Assert.Equal(text, Figures.Number(value, digits));

    [Theory]
    [InlineData("TERM", "xterm", true, true)]
    [InlineData("NO_COLOR", "1", true, false)]
    [InlineData("NO_COLOR", "", true, true)]
    [InlineData("SLURM_JOB_ID", "12", false, true)]
    [InlineData("TERM", "dumb", false, false)]
    public void TheEnvironmentDecidesOnRedrawingAndColour(string name, string value, bool isLive, bool allowsColour) =>
        Assert.Equal((isLive, allowsColour), Terminal.Abilities(asked => asked == name ? value : null));

    [Fact]
    public void APlainLineOfProgressHoldsEveryPart() =>
        Assert.All(HalfwayInWords, part =>
            Assert.Contains(part, ProgressText.Line(Halfway, TimeSpan.FromSeconds(30)), StringComparison.Ordinal)
        );

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task TheLiveViewHoldsEveryPartAndHonoursNoColour(bool allowsColour)
    {
        using var screen = new StringWriter();

        await LiveView.ShowAsync(new Terminal(TextWriter.Null, screen) { AllowsColour = allowsColour }, (write, draw) =>
        {
            write("Worker [bold]a[/] joined.");
            draw(Halfway, TimeSpan.FromSeconds(30));
            return Task.CompletedTask;
        });

        Assert.All([.. HalfwayInWords, "Worker [bold]a[/] joined."], part =>
            Assert.Contains(part, screen.ToString(), StringComparison.Ordinal)
        );
        Assert.Equal(allowsColour, System.Text.RegularExpressions.Regex.IsMatch(screen.ToString(), @"\e\[[39]\d[;m]"));
    }

    [Theory]
    [InlineData("runs/p-1", "runs/p-1")]
    [InlineData("level=2 * $x", "'level=2 * $x'")]
    [InlineData("it's", @"'it'\''s'")]
    [InlineData("", "''")]
    public void AWordIsQuotedForTheShell(string word, string quoted) => Assert.Equal(quoted, Shell.Quote(word));
}
