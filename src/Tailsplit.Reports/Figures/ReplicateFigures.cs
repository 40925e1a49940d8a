using OxyPlot;
using Tailsplit.Reports.Text;

namespace Tailsplit.Reports.Figures;

/// <summary>How the replicates' estimates settle and scatter. Both figures need two replicates, not all zero.</summary>
internal static class ReplicateFigures
{
    // Drawn counts grow by this factor, which keeps 100,000 replicates to about 400 points.
    private const double CountGrowth = 1.02;

    public static Figure? Convergence(Result result)
    {
        double[] estimates = [.. result.Replicates];
        if (!AreWorthDrawing(estimates))
        {
            return null;
        }

        var (counts, means, lows, highs) = RunningMean(estimates);
        var chart = new Chart(
            estimates.Length > 200 ? ChartAxis.Logarithmic("Replicates", counts) : ChartAxis.Numbered("Replicates", estimates.Length),
            ChartAxis.Linear("Running mean", [.. means, .. lows[(lows.Length / 10)..], .. highs[(highs.Length / 10)..]])
        );
        chart.Band(counts[1..], lows[1..], counts[1..], highs[1..], "± 2 standard errors");
        chart.Line(counts, means, Palette.Main, "Mean");
        return chart.Draw("convergence", "The mean as replicates are added. Late jumps mean that a few replicates dominate.");
    }

    public static Figure? Spread(Result result)
    {
        double[] estimates = [.. result.Replicates];
        if (!AreWorthDrawing(estimates))
        {
            return null;
        }

        var (low, high) = ChartAxis.Extent(Array.FindAll(estimates, estimate => estimate != 0));
        var inDecades = low > 0 && high > 100 * low;
        var histogram = Histogram.Of(inDecades ? Array.ConvertAll(estimates, Math.Log10) : estimates, _ => 1);
        var counts = ChartAxis.FromZero("Replicates", histogram.Heights);
        (counts.MinimumMajorStep, counts.MinimumMinorStep) = (counts.Place(1), counts.Place(1));
        const string Title = "A replicate's estimate";
        var chart = histogram.ToChart(
            inDecades ? ChartAxis.OfExponents(Title, histogram.Ends) : ChartAxis.Linear(Title, histogram.Ends),
            counts
        );
        var mean = estimates.Average();
        chart.VerticalRule(inDecades ? Math.Log10(mean) : mean, OxyColors.Black, "Mean");

        var zeros = Array.FindAll(estimates, estimate => estimate == 0).Length;
        var zeroNote = zeros == 0 ? "" : $" {Numbers.Count(zeros)} gave zero{(inDecades ? ", which this axis cannot show" : "")}.";
        return chart.Draw("spread", $"The estimates of {Numbers.Count(estimates.Length)} replicates.{zeroNote}");
    }

    /// <summary>The mean of the first so many estimates, and two standard errors to each side.</summary>
    internal static (double[] Counts, double[] Means, double[] Lows, double[] Highs) RunningMean(double[] estimates)
    {
        // The square of a probability below 1e-162 underflows, so sums are in units of the largest.
        var (low, high) = ChartAxis.Extent(estimates);
        var unit = Math.Max(-low, high);
        List<double> counts = [],
            means = [],
            lows = [],
            highs = [];
        double mean = 0,
            squares = 0;
        for (var count = 1; count <= estimates.Length; count++)
        {
            var value = estimates[count - 1] / unit;
            var change = value - mean;
            mean += change / count;
            squares += change * (value - mean);
            if (count == 1 || count == estimates.Length || count >= CountGrowth * counts[^1])
            {
                var halfWidth = count == 1 ? 0 : 2 * Math.Sqrt(squares / (count - 1) / count);
                counts.Add(count);
                means.Add(unit * mean);
                lows.Add(unit * (low >= 0 ? Math.Max(0, mean - halfWidth) : mean - halfWidth));
                highs.Add(unit * (mean + halfWidth));
            }
        }

        return ([.. counts], [.. means], [.. lows], [.. highs]);
    }

    private static bool AreWorthDrawing(double[] estimates) => estimates.Length > 1 && Array.Exists(estimates, estimate => estimate != 0);
}
