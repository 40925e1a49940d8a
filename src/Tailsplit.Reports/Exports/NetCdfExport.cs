namespace Tailsplit.Reports.Exports;

/// <summary>The NetCDF files. Each method returns null where there would be no data.</summary>
internal static class NetCdfExport
{
    public static byte[]? Curve(Result result)
    {
        if (result.Curve.Count == 0)
        {
            return null;
        }

        var file = new NetCdfFile(result);
        var columns = CurveColumn.Of(result.Curve);
        var threshold = file.AddDimension(columns[0].Name, Values(columns[0]));
        foreach (var column in columns[1..])
        {
            file.AddVariable(column.Name, Values(column), threshold);
        }

        return file.ToBytes();

        double[] Values(CurveColumn column) => [.. result.Curve.Select(point => column.Read(point) ?? double.NaN)];
    }

    public static byte[]? Paths(Result result)
    {
        var paths = result.Sample.Paths;
        var longest = paths.Count == 0 ? 0 : paths.Max(path => path.Times.Count);
        if (longest == 0)
        {
            return null;
        }

        var file = new NetCdfFile(result);
        var byPath = file.AddDimension("path", Enumerable.Range(0, paths.Count).ToArray());
        var byStep = file.AddDimension("step", Enumerable.Range(0, longest).ToArray());
        file.AddVariable("replicate", paths.Select(path => path.Replicate).ToArray(), byPath);
        file.AddVariable("weight", paths.Select(path => path.Weight).ToArray(), byPath);
        file.AddVariable("time", Padded((path, step) => path.Times[step]), byPath, byStep);
        file.AddVariable("measure", Padded((path, step) => path.Measure[step]), byPath, byStep);
        var names = ColumnNames.For(result.Sample.Names);
        for (var column = 0; column < names.Length; column++)
        {
            file.AddVariable(names[column], Padded((path, step) => path.Values[step][column]), byPath, byStep);
        }

        return file.ToBytes();

        double[] Padded(Func<SampledPath, int, double> read)
        {
            var values = new double[paths.Count * longest];
            for (var index = 0; index < paths.Count; index++)
            {
                for (var step = 0; step < longest; step++)
                {
                    values[(index * longest) + step] = step < paths[index].Times.Count ? read(paths[index], step) : double.NaN;
                }
            }

            return values;
        }
    }
}
