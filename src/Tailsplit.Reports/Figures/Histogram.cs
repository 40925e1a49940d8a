namespace Tailsplit.Reports.Figures;

/// <summary>Weights summed in bins of equal width.</summary>
internal sealed record Histogram(double[] Centres, double Width, double[] Heights)
{
    private const int MaxBins = 40;

    /// <summary>The outer edges of the first and last bin.</summary>
    public double[] Ends => [Centres[0] - (Width / 2), Centres[^1] + (Width / 2)];

    /// <summary>Values that are not finite are left out.</summary>
    public static Histogram Of(double[] values, Func<int, double> weightAt)
    {
        var (low, high) = ChartAxis.Extent(values);
        var bins = Math.Clamp((int)Math.Ceiling(Math.Sqrt(values.Length)), 5, MaxBins);
        var width = (high - low) / (bins - 1);
        if (Array.TrueForAll(values, value => double.IsInteger(value) || !double.IsFinite(value)))
        {
            // A fractional width would give some bins more whole numbers than others.
            width = high - low < MaxBins ? 1 : Math.Ceiling(width);
        }
        else if (width == 0)
        {
            width = low == 0 ? 1 : Math.Max(0.1 * Math.Abs(low), double.Epsilon);
        }

        var heights = new double[BinOf(high) + 1];
        for (var i = 0; i < values.Length; i++)
        {
            if (double.IsFinite(values[i]))
            {
                heights[BinOf(values[i])] += weightAt(i);
            }
        }

        return new Histogram([.. Enumerable.Range(0, heights.Length).Select(bin => low + (bin * width))], width, heights);

        int BinOf(double value) => (int)Math.Min(((value - low) / width) + 0.5, MaxBins);
    }

    public Chart ToChart(ChartAxis x, ChartAxis y)
    {
        var chart = new Chart(x, y);
        chart.Bars(Centres, 0.92 * Width, new double[Heights.Length], Heights, Palette.Bar);
        return chart;
    }
}
