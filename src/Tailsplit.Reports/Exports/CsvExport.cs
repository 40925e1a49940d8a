using System.Globalization;
using nietras.SeparatedValues;
using Tailsplit.Estimation;
using Tailsplit.Reports.Text;

namespace Tailsplit.Reports.Exports;

/// <summary>The CSV files. Each method returns null where there would be no rows.</summary>
internal static class CsvExport
{
    public static byte[]? Replicates(IReadOnlyList<double> estimates) =>
        estimates.Count == 0
            ? null
            : Write(writer =>
            {
                for (var replicate = 0; replicate < estimates.Count; replicate++)
                {
                    using var row = writer.NewRow();
                    Set(row["replicate"], replicate);
                    Set(row["estimate"], estimates[replicate]);
                }
            });

    public static byte[]? Curve(IReadOnlyList<CurvePoint> curve) =>
        curve.Count == 0
            ? null
            : Write(writer =>
            {
                var columns = CurveColumn.Of(curve);
                foreach (var point in curve)
                {
                    using var row = writer.NewRow();
                    foreach (var column in columns)
                    {
                        Set(row[column.Name], column.Read(point));
                    }
                }
            });

    public static byte[]? Control(ControlCurve? control) =>
        control is null
            ? null
            : Write(writer =>
            {
                foreach (var point in control.Points.DefaultIfEmpty(control.Event))
                {
                    using var row = writer.NewRow();
                    foreach (var column in CurveColumn.All)
                    {
                        Set(row[column.Name], column.Read(point.Curve) is { } value && !double.IsNaN(value) ? value : null);
                    }

                    Set(row["count"], point.Count);
                    Set(row["windows"], control.Windows);
                }
            });

    public static byte[]? Samples(EventSample sample) =>
        sample.States.Count == 0
            ? null
            : Write(writer =>
            {
                var names = ColumnNames.For(sample.Names);
                var hasTimes = sample.States.Any(state => state.Time is not null);
                foreach (var state in sample.States)
                {
                    using var row = writer.NewRow();
                    Set(row["replicate"], state.Replicate);
                    Set(row["weight"], state.Weight);
                    if (hasTimes)
                    {
                        Set(row["time"], state.Time);
                    }

                    SetValues(row, names, state.Values);
                }
            });

    public static byte[]? Paths(EventSample sample) =>
        !sample.Paths.Any(path => path.Times.Count > 0)
            ? null
            : Write(writer =>
            {
                var names = ColumnNames.For(sample.Names);
                var hasRestarts = sample.Paths.Any(path => path.RestartFolder is not null);
                for (var index = 0; index < sample.Paths.Count; index++)
                {
                    var path = sample.Paths[index];
                    for (var step = 0; step < path.Times.Count; step++)
                    {
                        using var row = writer.NewRow();
                        Set(row["path"], index);
                        Set(row["replicate"], path.Replicate);
                        Set(row["weight"], path.Weight);
                        Set(row["time"], path.Times[step]);
                        Set(row["measure"], path.Measure[step]);
                        SetValues(row, names, path.Values[step]);
                        if (hasRestarts)
                        {
                            row["restart_folder"].Set(FolderCell(path.RestartFolder));
                        }
                    }
                }
            });

    public static byte[]? Members(IReadOnlyList<FinalMember> members) =>
        !members.Any(member => member.Calls.Count > 0)
            ? null
            : Write(writer =>
            {
                foreach (var (index, member) in members.Index())
                {
                    foreach (var call in member.Calls)
                    {
                        using var row = writer.NewRow();
                        Set(row["replicate"], member.Replicate);
                        Set(row["member"], index);
                        Set(row["weight"], member.Weight);
                        Set(row["in_event"], member.InEvent ? 1 : 0);
                        Set(row["time"], call.Time);
                        row["folder"].Set(FolderCell(call.Folder));
                    }
                }
            });

    private static byte[] Write(Action<SepWriter> writeRows)
    {
        var bytes = new MemoryStream();

        // Sep would end lines as the platform does.
        using var text = new StreamWriter(bytes) { NewLine = "\n" };
        using (var writer = Sep.New(',').Writer(options => options with { Escape = true }).To(text))
        {
            writeRows(writer);
        }

        return bytes.ToArray();
    }

    private static void SetValues(SepWriter.Row row, string[] names, IReadOnlyList<double> values)
    {
        for (var i = 0; i < names.Length; i++)
        {
            Set(row[names[i]], values[i]);
        }
    }

    private static void Set(SepWriter.Col cell, double? value) => cell.Set(value?.ToString("R", CultureInfo.InvariantCulture) ?? "");

    // "./" names the same folder, and keeps a spreadsheet from running it as a formula.
    private static string FolderCell(string? folder) =>
        string.IsNullOrEmpty(folder) ? "" : (char.IsLetter(folder[0]) ? "" : "./") + UserText.Printable(folder);
}
