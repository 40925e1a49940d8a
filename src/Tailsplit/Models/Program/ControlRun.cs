using System.Globalization;
using MathNet.Numerics.Statistics;
using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Models.Program;

/// <summary>A direct run's outputs, as stretches of evenly spaced rows.</summary>
/// <param name="Values">The outputs, row after row.</param>
/// <param name="Spacing">The model time between rows.</param>
/// <param name="Breaks">The first row of each stretch, and then the number of rows.</param>
internal sealed record ControlRun(double[] Values, double Spacing, int[] Breaks)
{
    /// <summary>How far, as a part of itself, a spacing read from rounded times may be off.</summary>
    public const double Rounding = 1e-3;

    private const int LargestFile = 256 << 20;

    /// <summary>A step between two times that is further than this from the usual one is a gap.</summary>
    private const double Uneven = 0.4;

    /// <summary>A model's calendar may lack the 31st and the 29th of February, which is no gap.</summary>
    private const double MissingDays = 1;

    /// <param name="path">The file.</param>
    /// <param name="names">The outputs.</param>
    /// <param name="modelSpacing">The time between the model's own rows, if it is known.</param>
    /// <exception cref="ProblemException">The file cannot be read, or its rows' times cannot be told.</exception>
    public static ControlRun Read(string path, IReadOnlyList<string> names, double? modelSpacing)
    {
        var table = Table(path, names);
        var rows = table.Values.Length / names.Count;
        var isDated = table.Stamps is [var first, ..] && OutputsDialect.IsDate(first);
        double[] times = [.. (table.Stamps ?? []).Select(stamp => (isDated ? Days(stamp) : OutputsDialect.Number(stamp)) ?? double.NaN)];
        double[] steps = [.. times.Zip(times.Skip(1), (before, after) => after - before)];
        var usual = steps.Where(step => step > 0).Median();
        var slack = (Uneven * usual) + (isDated ? MissingDays : 0);
        int[] breaks = [0, .. steps.Index().Where(step => Math.Abs(step.Item - usual) > slack).Select(step => step.Index + 1), rows];
        var step = steps.Where(each => Math.Abs(each - usual) <= slack).Mean();
        if (isDated || table.StampTitle is not ({ IsModelTime: true } or { IsCalendar: true }) || rows == 1)
        {
            return new ControlRun(
                table.Values,
                modelSpacing
                    ?? throw new ProblemException(
                        $"{path}: the campaign has no finished path to show how far apart the model's rows are. "
                            + "Add a column 'time', in model time."
                    ),
                breaks
            );
        }

        var title = OutputsLine.Short(table.StampTitle.Text);
        return !(step > 0) ? throw new ProblemException($"{path}: the column '{title}' does not rise from row to row.")
            : Math.Abs((step / modelSpacing) - 1 ?? 1) <= Rounding ? new ControlRun(table.Values, modelSpacing!.Value, breaks)
            : table.StampTitle.IsModelTime ? new ControlRun(table.Values, step, breaks)
            : throw new ProblemException(
                $"{path}: the column '{title}' rises by {Place.Number(step)} a row, "
                    + "which is not known to be the time between the model's rows"
                    + $"{(modelSpacing is { } own ? $", {Place.Number(own)}" : "")}. Call it 'time' if it is model time, "
                    + "or 'index' if the rows are as far apart as the model's."
            );
    }

    /// <summary>Disjoint windows of so many rows. None spans a gap, as between one summer and the next.</summary>
    public IEnumerable<double[]> Windows(int rows)
    {
        var width = Values.Length / Breaks[^1];
        return Breaks
            .Zip(Breaks.Skip(1))
            .SelectMany(stretch =>
                Enumerable
                    .Range(0, (stretch.Second - stretch.First) / rows)
                    .Select(window => Values.AsSpan((stretch.First + (window * rows)) * width, rows * width).ToArray())
            );
    }

    private static OutputsTable Table(string path, IReadOnlyList<string> names)
    {
        try
        {
            return Directory.Exists(path) ? throw new ProblemException($"{path}: this is a folder, not a file of outputs.")
                : !File.Exists(path) ? throw new ProblemException($"{path}: there is no such file.")
                : new FileInfo(path).Length > LargestFile
                    ? throw new ProblemException($"{path}: the file is larger than the limit of 256 MB.")
                : File.ReadAllBytes(path) is var bytes
                && bytes is [0x89, (byte)'H', (byte)'D', (byte)'F', ..] or [(byte)'C', (byte)'D', (byte)'F', < 9, ..]
                    ? throw new ProblemException($"{path}: this is NetCDF. Write the outputs as a table of text, as in {OutputsFile.Name}.")
                : OutputsFile.ParseTable(TextFile.Decode(bytes), names, path);
        }
        catch (InvalidDataException fault)
        {
            throw new ProblemException($"{fault.Message}.");
        }
        catch (Exception fault) when (StateFiles.IsFault(fault))
        {
            throw new ProblemException($"{path}: the file cannot be read. {fault.Message}");
        }
    }

    /// <summary>Only a date that begins with its year has one meaning.</summary>
    private static double? Days(string date) =>
        date is [_, _, _, _, '-' or '/', ..]
        && date[..4].All(char.IsAsciiDigit)
        && DateTime.TryParse(date, CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal, out var time)
            ? (double)time.Ticks / TimeSpan.TicksPerDay
            : null;
}
