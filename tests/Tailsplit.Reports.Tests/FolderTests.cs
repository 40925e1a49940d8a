using System.Globalization;

namespace Tailsplit.Reports.Tests;

public class FolderTests
{
    private static readonly string[] AllFiles =
    [
        "curve.csv",
        "curve.nc",
        "curve.svg",
        "paths.csv",
        "paths.nc",
        "replicates.csv",
        "report.html",
        "samples.csv",
    ];

    [Fact]
    public void StaleExportsGoAndOtherFilesStay()
    {
        using var report = new WrittenReport(Results.Process);
        Assert.Equal(AllFiles, report.Files);

        File.WriteAllText(report.PathOf("result.json"), "{}");
        Report.Write(Results.Bare, WrittenReport.Provenance, report.Folder);
        Assert.Equal(["report.html", "result.json"], report.Files);
    }

    [Fact]
    public void AFileThatCannotBeWrittenIsReportedAndLeavesNoTemporaryFile()
    {
        using var report = new WrittenReport(Results.Bare);
        Directory.CreateDirectory(report.PathOf("replicates.csv"));
        var failure = Record.Exception(() => Report.Write(Results.NotReached, WrittenReport.Provenance, report.Folder));
        Assert.True(failure is IOException or UnauthorizedAccessException, $"Got {failure}");
        Assert.Equal(["report.html"], report.Files);
    }

    [Fact]
    public void NoLocaleChangesAByte()
    {
        using var plain = new WrittenReport(Results.Process);
        var original = CultureInfo.CurrentCulture;
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat = new NumberFormatInfo
        {
            NumberDecimalSeparator = ",",
            NumberGroupSeparator = ".",
            NegativeSign = "~",
        };
        CultureInfo.CurrentCulture = commas;
        try
        {
            using var local = new WrittenReport(Results.Process);
            Assert.All(AllFiles, name => Assert.Equal(File.ReadAllBytes(plain.PathOf(name)), File.ReadAllBytes(local.PathOf(name))));
        }
        finally
        {
            CultureInfo.CurrentCulture = original;
        }
    }
}
