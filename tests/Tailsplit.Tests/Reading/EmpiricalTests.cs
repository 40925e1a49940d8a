using Tailsplit.Storage;
using Tailsplit.Tests.Estimators;

namespace Tailsplit.Tests.Reading;

public sealed class EmpiricalTests : IDisposable
{
    private static readonly string Hundred = $"flow\n{string.Join('\n', Enumerable.Range(1, 100))}";
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("tailsplit empirical ");

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("year,flow\n1990,1200.5\n1991,-3\n")]
    [InlineData("\uFEFFYear;Flow \r\n1990;1200,5\r\n;\r\n1991;\u22123\r\n")]
    [InlineData("sep=;\nAnnual maxima;\n\nyear;flow\n1990;1.200,5\n1991;-3\n1992;#N/A")]
    [InlineData("note,flow\n\"wet, \"\"very\"\"\nwet\",\"1,200.50\"\ndry,-3.0E+00\nnone,\n")]
    [InlineData("year\tflow\r1990\t1\u00A0200,5\r1991\t-3")]
    [InlineData("flow\n1200,5\n-3")]
    public void AColumnReadsTheSameHoweverASpreadsheetSavedIt(string text) =>
        Assert.Equal([-3, 1200.5], Load(text).Spec.Randoms[0].Marginal.Sample!);

    [Theory]
    [InlineData("year;flow\n1;1,200\n2;900", "data.csv:2: the mark in '1,200'")]
    [InlineData("year,flow\n1,12,5\n2,9", "data.csv:2: this row has")]
    [InlineData("year,flow\n1,12\n\n2,<5", "data.csv:4: '<5' is no number")]
    [InlineData("year,flow\n1,12\n2,5\nTotal,17", "would count as an observation")]
    [InlineData("year,level\n1,12\n2,5", "Its headings are year, level")]
    [InlineData("flow,flow\n1,12\n2,5", "2 columns are headed")]
    public void AFileThatCouldMeanTwoThingsIsRefusedAtItsLine(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<ProblemException>(() => Load(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void TheObservationsTravelWithTheProblem()
    {
        var stored = SourceRecord.Of(Load(Hundred).Spec.Source);
        File.Delete(Path.Combine(folder.FullName, "data.csv"));

        Assert.Equal(100, Problem.From(stored.Load()).Spec.Randoms[0].Marginal.Sample!.Length);
    }

    [Theory]
    [InlineData("min(x) > 97", 2.7e-5, true)]
    [InlineData("max(x) <= 2", 8e-6, true)]
    [InlineData("min(x) > 40 and max(x) <= 60", 8e-3, false)]
    [InlineData("min(x) > 50", 0.125, false)]
    public void AnEventThatLeansOnTheLastFewValuesIsWarnedOf(string target, double truth, bool leans)
    {
        var result = Estimate.Of(Load(Hundred, target), "relative_error=0.01");

        Agreement.Holds(result, truth, Agreement.Tight);
        Assert.Equal(leans, result.Codes().Contains("empirical-tail"));
    }

    [Fact]
    public void AnEventBeyondTheObservationsIsNotCalledImpossibleWithoutAWarning() =>
        Assert.Contains("empirical-tail", Estimate.Of(Load(Hundred, "x[1] > 100")).Codes());

    private Problem Load(string data, string target = "x[1] > 0")
    {
        var file = Path.Combine(folder.FullName, "p.toml");
        File.WriteAllText(Path.Combine(folder.FullName, "data.csv"), data);
        File.WriteAllText(
            file,
            $"[random]\nx = {{ distribution = 'empirical', file = 'data.csv', column = 'flow', size = 3 }}\n[event]\ntarget = '{target}'"
        );
        return Problem.Load(file);
    }
}
