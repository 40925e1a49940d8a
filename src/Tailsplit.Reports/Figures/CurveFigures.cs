using Tailsplit.Reports.Text;

namespace Tailsplit.Reports.Figures;

/// <summary>The probability and the return period at other thresholds.</summary>
internal static class CurveFigures
{
    private const string BandLabel = "95% interval";

    public static Figure? Tail(Result result)
    {
        CurvePoint[] points = [.. result.Curve.Where(point => point.Probability > 0 && double.IsFinite(point.Threshold))];
        if (points.Length == 0)
        {
            return null;
        }

        var thresholds = Array.ConvertAll(points, point => point.Threshold);
        var probabilities = Array.ConvertAll(points, point => point.Probability);
        var banded = Array.FindAll(points, point => point.Interval is not null);
        var bandThresholds = Array.ConvertAll(banded, point => point.Threshold);
        var lows = Array.ConvertAll(banded, point => point.Interval!.Value.Low);
        var highs = Array.ConvertAll(banded, point => point.Interval!.Value.High);
        var answer = result.AnswerThreshold() ?? double.NaN;

        var chart = new Chart(
            ChartAxis.Fitting(ThresholdTitle(result.Question), [.. thresholds, answer]),
            ChartAxis.Logarithmic(
                result.Question?.Kind == "steady-state" ? "Fraction of time" : "Probability",
                [.. probabilities, .. lows, .. highs]
            )
        );
        chart.Band(bandThresholds, lows, bandThresholds, highs, BandLabel);
        chart.Line(thresholds, probabilities, Palette.Main, "Estimate");
        chart.VerticalRule(answer, Palette.Accent, AnswerLabel(result));
        return chart.Draw("tail-curve", "The probability with the target's threshold replaced by another." + BandNote(banded));
    }

    public static Figure? ReturnPeriods(Result result)
    {
        CurvePoint[] points =
        [
            .. result.Curve.Where(point => point.ReturnPeriod is > 0 and < double.PositiveInfinity && double.IsFinite(point.Threshold)),
        ];
        if (points.Length == 0)
        {
            return null;
        }

        var thresholds = Array.ConvertAll(points, point => point.Threshold);
        var periods = Array.ConvertAll(points, point => point.ReturnPeriod!.Value);
        var banded = Array.FindAll(points, point => point.ReturnPeriodInterval is not null);
        var bandThresholds = Array.ConvertAll(banded, point => point.Threshold);
        var lows = Array.ConvertAll(banded, point => point.ReturnPeriodInterval!.Value.Low);
        var highs = Array.ConvertAll(banded, point => point.ReturnPeriodInterval!.Value.High);
        var answer = result.AnswerThreshold() ?? double.NaN;

        var chart = new Chart(
            ChartAxis.Logarithmic("Return period (model time)", [.. periods, .. lows, .. highs]),
            ChartAxis.Fitting(ThresholdTitle(result.Question), [.. thresholds, answer])
        );
        chart.Band(lows, bandThresholds, highs, bandThresholds, BandLabel);
        chart.Line(periods, thresholds, Palette.Main, "Estimate");
        chart.HorizontalRule(answer, Palette.Accent, AnswerLabel(result));
        return chart.Draw("return-periods", "The threshold that is passed once in each return period, on average." + BandNote(banded));
    }

    public static string AnswerLabel(Result result) => result.FoundLevel() is null ? "Target" : "Level found";

    private static string ThresholdTitle(Question? question) =>
        question?.Measure is { } measure
            ? (question.Kind == "time-average" ? "Threshold of mean " : "Threshold of ") + UserText.Label(measure, maxLength: 36)
            : "Threshold";

    private static string BandNote(CurvePoint[] banded) => banded.Length > 1 ? " The band is pointwise." : "";
}
