using System.Globalization;
using CsCheck;
using Tailsplit.Models.Program;

namespace Tailsplit.Tests.External;

public sealed class OutputsFileTests
{
    private static readonly string[] Names = ["a", "b"];
    private static readonly string[] Scraps = [.. "abt12,; \t\n\n#\"()-|".Select(letter => $"{letter}"), "day", "2.5", "2024-01-01"];
    private static readonly string[] Weather = ["pressure", "anomaly"];

    [Theory]
    [InlineData("1.5 -2")]
    [InlineData("  1.5D+00,\t-2.0d0,\r\n\r\n")]
    [InlineData("# comment\ntemperature, \"wind\"\n1.5, -2 # more\n")]
    [InlineData("b a\n-2 1.5\n")]
    [InlineData("+.15E1 -0.2+001\r")]
    public void EveryUsualLayoutIsRead(string text) => Assert.Equal([1.5, -2], OutputsFile.Parse(text, Names));

    [Theory]
    [InlineData("", "no row of numbers")]
    [InlineData("a b\n", "no row of numbers")]
    [InlineData("1 2\n3", "line 2 of outputs.txt has 1 value")]
    [InlineData("1,5,2,5", "if the commas are decimal")]
    [InlineData("1,,2", "has 3 values")]
    [InlineData("NaN NaN\n1 2", "'NaN' for 'a'")]
    [InlineData("-nan(ind) nan\n1 2", "for 'a'")]
    [InlineData("***** *****\n1 2", "'*****' for 'a'")]
    [InlineData("1 Infinity", "'Infinity' for 'b'")]
    [InlineData("inf -inf\n1 2", "'inf' for 'a'")]
    [InlineData("1 1e999", "no finite number")]
    [InlineData("1 2\nSegmentation fault", "line 2")]
    [InlineData("1 2.5E", "'2.5E' for 'b'")]
    [InlineData("1 1.#INF", "'1.#INF' for 'b'")]
    [InlineData("1,2\n#N/A,3", "'#N/A' for 'a'")]
    [InlineData("n/a n/a\n1 2", "'n/a' for 'a'")]
    [InlineData("oops 1\n1 2", "'oops' for 'a'")]
    [InlineData("a;b\n;2\n1;2", "'' for 'a'")]
    [InlineData("day a b\n1 1.5 2\nTotal 1.5 2", "line 3 of outputs.txt begins with 'Total'")]
    [InlineData("day a b\n3 1 2\n2 1 2\n1 1 2", "forwards in time")]
    public void ShortOrDamagedOutputIsRefused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => OutputsFile.Parse(text, Names)).Message, StringComparison.Ordinal);

    [Fact]
    public void FortransNumbersKeepEveryDigit() =>
        Gen
            .Double.Where(double.IsFinite)
            .Array[2]
            .Sample(
                row =>
                    OutputsFile
                        .Parse(
                            string.Join(' ', row.Select(value => value.ToString("E16", CultureInfo.InvariantCulture).Replace('E', 'D'))),
                            Names
                        )
                        .SequenceEqual(row),
                seed: "000000000001",
                threads: 1
            );

    [Theory]
    [InlineData("Anomaly Pressure\n0.5 998.5\n-1.25 1003")]
    [InlineData("anomaly[K] pressure[hPa]\n0.5 998.5\n-1.25 1003")]
    [InlineData("anomaly (deg C)  pressure (hPa)\n0.5 998.5\n-1.25 1003")]
    [InlineData("# anomaly pressure\n0.5 998.5\n-1.25 1003")]
    [InlineData("# columns: anomaly, pressure\n0.5 998.5\n-1.25 1003")]
    [InlineData("#1:anomaly 2:pressure\n0.5 998.5\n-1.25 1003")]
    [InlineData("% 'ANOMALY' 'PRESSURE'\n0.5 998.5\n-1.25 1003")]
    [InlineData("\uFEFF\"anomaly\",\"pressure\"\r\n\"0.5\",\"998.5\"\r\n,\r\n\"−1.25\",\"1003\"\r\n")]
    [InlineData("sep=;\nAnomaly;Pressure;\n0,5;998,5;\n-1,25;1003;")]
    [InlineData("998.5;0.5\n1003;-1.25")]
    [InlineData("998,5 0,5\n1003 -1,25")]
    [InlineData("anomaly\tpressure\n0,5\t998,5\n-1,25\t1003")]
    [InlineData("anomaly,pressure\n\"0,5\",\"998,5\"\n\"-1,25\",1003")]
    [InlineData("Output of run 7, by day\n998.5 0.5\n1003 -1.25")]
    [InlineData("Pressure and anomaly\n998.5 0.5\n1003 -1.25")]
    [InlineData("Run 7\n\nanomaly pressure\n0.5 998.5\nanomaly pressure\n-1.25 1003")]
    [InlineData("2024 run\nanomaly pressure\nK hPa\n------- ---\n0.5 998.5\n-1.25 1003")]
    [InlineData("date,anomaly,pressure\n2024-02-29,0.5,998.5\n2024-02-30,-1.25,1003")]
    [InlineData("# date time anomaly pressure\n2024-01-01 00:00:00 0.5 998.5\n2024-01-01 12:00:00 -1.25 1003")]
    [InlineData("01.02.2024;998,5;0,5\n02.02.2024;1003;-1,25")]
    [InlineData("1 Jan 2024,998.5,0.5\n2 Jan 2024,1003,-1.25")]
    [InlineData(",anomaly,pressure\n0,0.5,998.5\n1,-1.25,1003")]
    [InlineData("\"anomaly\" \"pressure\"\n\"1\" 0.5 998.5\n\"2\" -1.25 1003")]
    [InlineData("1 998.5 0.5\n2 1003 -1.25")]
    [InlineData("anomaly,pressure\n-,-\n0.5,998.5\n-1.25,1003")]
    [InlineData("day SLP T2M\n10 998.5 0.5\n20 1003 -1.25")]
    [InlineData("anomaly,wind speed,pressure\n0.5,7,998.5\n-1.25,NaN,1003")]
    [InlineData("Surface pressure,anomaly_K\n998.5,0.5\n1003,-1.25")]
    public void AFileAsPeopleSaveItGivesTheSameRows(string text) =>
        Assert.Equal([998.5, 0.5, 1003, -1.25], OutputsFile.Parse(text, Weather));

    [Theory]
    [InlineData("anomaly slp\n1 2", "calls column 1 'anomaly', but 'outputs' has 'pressure' there")]
    [InlineData("pressure humidity\n1 2", "calls column 2 'humidity'")]
    [InlineData("pressure pressure\n1 2", "calls column 2 'pressure'")]
    [InlineData("anomaly_K pressure_hPa\n1 2", "calls column 1 'anomaly_K'")]
    [InlineData("anom pres\n1 2", "calls column 1 'anom'")]
    [InlineData("T P\n1 2", "calls column 1 'T'")]
    [InlineData("# anomaly slp\n1 2", "calls column 1 'anomaly'")]
    [InlineData("Mean anomaly,Surface pressure\n1,2", "calls column 1 'Mean anomaly'")]
    [InlineData("# anomaly pressure\n# pressure anomaly\n1 2", "line 1 of outputs.txt calls column 1")]
    [InlineData("# first the anomaly\n# and then the pressure\n1 2", "has 'anomaly' before 'pressure'")]
    [InlineData("# pressure and anomaly\n7 998.5 0.5", "has 3 values")]
    [InlineData("pressure anomaly[K] anomaly[F]\n1 2 3", "two columns that could be 'anomaly'")]
    [InlineData("day pressure anomaly\n1 2", "names 3 columns")]
    [InlineData("7 998.5 0.5", "write a header")]
    [InlineData("0.3 998.5 0.5\n0.4 1003 1\n0.9 1001 2", "has 3 values")]
    [InlineData("1,5,2\n2,5,2\n3,5,2", "if the commas are decimal")]
    [InlineData("1,003\t2", "may group thousands")]
    [InlineData("1.003;0,5", "also has '1.003'")]
    [InlineData("1.003,5;0,5", "no finite number")]
    public void AFileThatCanBeReadInTwoWaysIsRefused(string text, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InvalidDataException>(() => OutputsFile.Parse(text, Weather)).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void NamesThatDifferOnlyInCaseStayApart() => Assert.Equal([2, 1], OutputsFile.Parse("P[Pa] p[Pa]\n1 2", ["p", "P"]));

    [Fact]
    public void ALoneColumnHasDecimalCommasOnlyUnderItsHeader()
    {
        Assert.Equal([1.5, 2.5, 3.5], OutputsFile.Parse("x\n1,5\n2,5\n3,5", ["x"]));
        Assert.Equal([5, 5, 5], OutputsFile.Parse("day,x\n1,5\n2,5\n3,5", ["x"]));
        Assert.Throws<InvalidDataException>(() => OutputsFile.Parse("1,5\n2,5\n3,5", ["x"]));
    }

    [Fact]
    public void AnyTextIsReadOrRefusedWithoutACrash() =>
        Gen.Int[0, Scraps.Length - 1]
            .Select(index => Scraps[index])
            .Array[0, 14]
            .Sample(
                (string[] parts) => Record.Exception(() => OutputsFile.Parse(string.Concat(parts), Names)) is null or InvalidDataException,
                seed: "000000000001",
                iter: 20_000,
                threads: 1
            );
}
