using System.Text;
using Tailsplit.Estimation;
using Tailsplit.Reports.Exports;
using Tailsplit.Reports.Figures;
using Tailsplit.Reports.Page;

namespace Tailsplit.Reports;

/// <summary>Writes a result as a page, a figure, CSV and NetCDF.</summary>
public static class Report
{
    /// <summary>Every file that a report may replace or remove.</summary>
    internal static IReadOnlyList<string> Files { get; } =
    [
        "report.html",
        "curve.svg",
        "replicates.csv",
        "curve.csv",
        "samples.csv",
        "paths.csv",
        "curve.nc",
        "paths.nc",
        "members.csv",
        "control-curve.csv",
    ];

    /// <summary>
    /// Writes <c>report.html</c> and each export that the result has data for, and removes those that it has none for.
    /// A reader sees a file's old content or its new content, never a part.
    /// </summary>
    /// <param name="result">The result, finished or not.</param>
    /// <param name="provenance">What repeats the run.</param>
    /// <param name="folder">Where the files go; created if missing.</param>
    /// <exception cref="IOException">A file could not be written.</exception>
    /// <exception cref="UnauthorizedAccessException">The folder is not writable.</exception>
    public static void Write(Result result, Provenance provenance, string folder) => Write(result, provenance, folder, control: null);

    /// <summary>The same, with a direct run's curve beside the result's.</summary>
    internal static void Write(Result result, Provenance provenance, string folder, ControlCurve? control)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(provenance);
        ArgumentException.ThrowIfNullOrEmpty(folder);
        var output = new OutputFolder(folder);

        // A first call mostly waits for the JIT, which compiles the libraries side by side.
        var exports = Task.Run(() => WriteExports(result, control, output));
        try
        {
            WritePage(result, provenance, control, output);
        }
        finally
        {
            exports.GetAwaiter().GetResult();
        }
    }

    /// <summary>Makes a small report in memory, so that the code is compiled when the real one is wanted.</summary>
    internal static void Rehearse()
    {
        var interval = new Interval(0.1, 0.3);
        var result = new Result
        {
            Status = RunStatus.Done,
            Method = "qms",
            Seed = 0,
            Estimate = 0.2,
            Log10Estimate = -0.7,
            Interval = interval,
            Replicates = [0.1, 0.3],
            Levels = [new(1, 0.2)],
            Curve = [new(1, 0.2, interval, null, null), new(2, 0.1, interval, null, null)],
            Sample = new(["x", "y"], [new(0, 1, null, [1, 2])], []),
        };
        ReportPage.Render(result, new Provenance("", ""), CurveFigures.Tail(result), null);
        _ = (NetCdfExport.Curve(result), CsvExport.Samples(result.Sample), result.ToJson());
    }

    private static void WritePage(Result result, Provenance provenance, ControlCurve? control, OutputFolder output)
    {
        var tail = CurveFigures.Tail(result, control);
        var returnPeriods = CurveFigures.ReturnPeriods(result, control);
        var page = ReportPage.Render(result, provenance, tail, returnPeriods, control);
        output.Replace("report.html", Encoding.UTF8.GetBytes(page));
        output.Replace("curve.svg", (returnPeriods ?? tail) is { } curve ? Encoding.UTF8.GetBytes(curve.Svg) : null);
    }

    private static void WriteExports(Result result, ControlCurve? control, OutputFolder output)
    {
        output.Replace("replicates.csv", CsvExport.Replicates(result.Replicates));
        output.Replace("curve.csv", CsvExport.Curve(result.Curve));
        output.Replace("control-curve.csv", CsvExport.Control(control));
        output.Replace("samples.csv", CsvExport.Samples(result.Sample));
        output.Replace("paths.csv", CsvExport.Paths(result.Sample));
        output.Replace("members.csv", CsvExport.Members(result.Members));
        output.Replace("curve.nc", NetCdfExport.Curve(result));
        output.Replace("paths.nc", NetCdfExport.Paths(result));
    }
}
