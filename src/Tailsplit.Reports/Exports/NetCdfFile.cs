using PureHDF;

namespace Tailsplit.Reports.Exports;

/// <summary>An HDF5 file with the attributes that make it NetCDF-4.</summary>
internal sealed class NetCdfFile
{
    // HDF5 takes a dataset for a dimension only if its CLASS is a string of exactly 16 bytes, and PureHDF has
    // one string length for a whole file. So no text attribute can be longer than 15 bytes.
    private static readonly H5WriteOptions Options = new(DefaultStringLength: 16);

    private readonly H5File file = [];
    private int dimensionCount;

    public NetCdfFile(Result result)
    {
        file.Attributes["source"] = "Tailsplit";
        file.Attributes["version"] = result.Version;
        file.Attributes["seed"] = result.Seed;
    }

    public Dimension AddDimension(string name, Array coordinates)
    {
        var scale = new H5Dataset(coordinates);
        scale.Attributes["CLASS"] = "DIMENSION_SCALE";
        scale.Attributes["NAME"] = name;
        scale.Attributes["_Netcdf4Dimid"] = dimensionCount++;
        file[name] = scale;
        return new Dimension(scale, coordinates.Length);
    }

    /// <summary>Adds values in row-major order; NaN marks a missing double.</summary>
    public void AddVariable(string name, Array values, params Dimension[] dimensions)
    {
        var variable = new H5Dataset(values, fileDims: Array.ConvertAll(dimensions, dimension => (ulong)dimension.Length));

        // Without this list, readers match axes to dimensions by length and confuse equal ones.
        variable.Attributes["DIMENSION_LIST"] = Array.ConvertAll(dimensions, dimension => new[] { new H5ObjectReference(dimension.Scale) });
        if (values is double[])
        {
            variable.Attributes["_FillValue"] = new[] { double.NaN };
        }

        file[name] = variable;
    }

    public byte[] ToBytes()
    {
        using var bytes = new MemoryStream();
        file.Write(bytes, Options);
        return bytes.ToArray();
    }

    public sealed record Dimension(H5Dataset Scale, int Length);
}
