using System.Globalization;
using System.Text;
using Tailsplit.Composition;

namespace Tailsplit.Tests.Reading;

/// <summary>However a file was typed and saved, it gives the digits of the clean one.</summary>
public sealed class SavedFileTests : IDisposable
{
    private const string Clean = """
        title = "Décharge"
        [parameters]
        mu = -0.25
        sigma = "2 * 0.5"
        [process]
        dt = 0.5
        burn_in = 1
        [random]
        z = { distribution = "student-t", df = 5 }
        [state]
        x = { start = "z", drift = "mu - x", noise = "sigma" }  # it's "pulled" back
        [event]
        kind = "hit"
        target = "x >= 2.5"
        horizon = 2
        [method]
        name = "crude"
        replicates = 2
        particles = 2000
        """;

    private static readonly Lazy<Result> Expected = new(() => Run(Problem.Parse(Clean)));
    private readonly string path = Path.GetTempFileName();

    public void Dispose() => File.Delete(path);

    [Theory]
    [InlineData(65001, true, "\r\n")]
    [InlineData(65001, false, "\r")]
    [InlineData(1200, true, "\r\n")]
    [InlineData(1200, false, "\n")]
    [InlineData(1201, true, "\n")]
    [InlineData(1201, false, "\n")]
    [InlineData(12000, true, "\n")]
    [InlineData(1252, false, "\r\n")]
    public void AnyEncodingAndLineEndingIsRead(int codePage, bool hasMark, string lineEnd)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        var pasted = Edit(Clean, "\"mu - x\"", "\u201Cmu \u2013 x\u201D", "*", "\u00D7").ReplaceLineEndings(lineEnd);
        File.WriteAllBytes(path, [.. hasMark ? encoding.Preamble : [], .. encoding.GetBytes(pasted)]);

        var result = Run(Problem.Load(path));

        Assert.Equal(Expected.Value.Replicates, result.Replicates);
        Assert.Equal("Décharge", result.Title);
    }

    [Theory]
    [InlineData(
        "[parameters]",
        "[PARAMETERS]",
        "[state]",
        "[State]",
        "drift",
        "Drift",
        "burn_in",
        "Burn-In",
        "student-t",
        "Student_T",
        "\"hit\"",
        "\"HIT\"",
        "crude",
        "Crude",
        "df",
        "DF"
    )]
    [InlineData("mu", "\u03BC", "sigma", "\u03C3\u2081")]
    [InlineData("mu =", "\u00B5 =", "mu -", "\u03BC -")]
    [InlineData("mu =", "\"\u03BC\" =", "mu -", "\u03BC -")]
    [InlineData("-0.25", "\u22120.25", "mu - x", "mu \u2212 x", ">=", "\u2265", " * ", " \u00B7 ")]
    [InlineData("\"z\"", "\u2018z\u2019", "\"sigma\"", "\u201Esigma\u201C", "\"hit\"", "\u201Chit\"")]
    [InlineData(" = ", "\u00A0=\t")]
    [InlineData("\"x >= 2.5\"", "\"\"\"\n  x\n  >= 2.5\n\"\"\"")]
    [InlineData("z = { distribution = \"student-t\", df = 5 }", "[random.z]\ndistribution = \"student-t\"\ndf = 5")]
    [InlineData(", df = 5 }", ",\n  df = 5,\n}")]
    [InlineData("dt = 0.5", "dt = \"dt\"", "[parameters]", "[parameters]\ndt = \"1 / 2\"", "2000", "2e3")]
    [InlineData("\"x >= 2.5\"", "\"high\"", "[event]", "[let]\nhigh = \"(x >= 2.5)\"\n[event]")]
    public void OtherSpellingsMeanTheSame(params string[] edits)
    {
        var result = Run(Problem.Parse(Edit(Clean, edits)));

        Assert.Equal(Expected.Value.Replicates, result.Replicates);
        Assert.Equal(("x", 2.5), (result.Question!.Measure, result.Question.Threshold));
    }

    [Fact]
    public void AStrayByteDoesNotSpoilTheRestOfAUtf8File()
    {
        File.WriteAllBytes(path, [.. "# caf"u8, 0xE9, .. "\n"u8, .. Encoding.UTF8.GetBytes(Edit(Clean, "*", "\u00D7"))]);

        var result = Run(Problem.Load(path));

        Assert.Equal(Expected.Value.Replicates, result.Replicates);
        Assert.Equal("Décharge", result.Title);
    }

    [Fact]
    public void UsersNamesKeepTheirCaseAndHideBuiltInOnes()
    {
        var problem = Problem.Parse(Edit(Clean, "[parameters]", "[parameters]\nMU = 7\npi = 3\nt = 4\nall = \"MU + mu + pi + t\""));

        Assert.Equal(13.75, problem.Spec.Parameters["all"].ValueAt(0));
    }

    [Fact]
    public void CurlyQuotesInATitleStayAsTheyAre() =>
        Assert.Equal(
            "The \u201C100\u2013year\u201D flood",
            Problem.Parse(Edit(Clean, "Décharge", "The \u201C100\u2013year\u201D flood")).Title
        );

    [Fact]
    public void ALocaleChangesNoNumber()
    {
        var (usual, german) = (CultureInfo.CurrentCulture, (CultureInfo)CultureInfo.InvariantCulture.Clone());
        (german.NumberFormat.NumberDecimalSeparator, german.NumberFormat.NumberGroupSeparator, german.NumberFormat.NegativeSign) = (
            ",",
            ".",
            "\u2212"
        );
        var expected = Expected.Value.ToJson();
        CultureInfo.CurrentCulture = german;
        try
        {
            Assert.Equal(expected, Run(Problem.Parse(Clean, new Dictionary<string, string> { ["mu"] = "-0.25" })).ToJson());
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }

    private static string Edit(string text, params string[] edits) =>
        edits
            .Chunk(2)
            .Aggregate(text, (before, edit) =>
            {
                Assert.Contains(edit[0], before, StringComparison.Ordinal);
                return before.Replace(edit[0], edit[1], StringComparison.Ordinal);
            });

    private static Result Run(Problem problem)
    {
        using var run = new InlineRun(problem, 5);
        var result = run.Estimate();
        Assert.Equal(RunStatus.Done, result.Status);
        return result;
    }
}
