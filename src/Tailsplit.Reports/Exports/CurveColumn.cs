namespace Tailsplit.Reports.Exports;

/// <summary>One column of the curve, the same in CSV and NetCDF.</summary>
internal sealed record CurveColumn(string Name, Func<CurvePoint, double?> Read)
{
    private static readonly CurveColumn[] Probabilities =
    [
        new("threshold", point => point.Threshold),
        new("probability", point => point.Probability),
        new("probability_low", point => point.Interval?.Low),
        new("probability_high", point => point.Interval?.High),
    ];

    private static readonly CurveColumn[] ReturnPeriods =
    [
        new("return_period", point => point.ReturnPeriod),
        new("return_period_low", point => point.ReturnPeriodInterval?.Low),
        new("return_period_high", point => point.ReturnPeriodInterval?.High),
    ];

    public static CurveColumn[] All => [.. Probabilities, .. ReturnPeriods];

    /// <summary>The curve's columns, with the threshold first.</summary>
    public static CurveColumn[] Of(IReadOnlyList<CurvePoint> curve) =>
        curve.Any(point => point.ReturnPeriod is not null) ? All : Probabilities;
}
