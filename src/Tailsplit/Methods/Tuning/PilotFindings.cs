namespace Tailsplit.Methods.Tuning;

/// <summary>What a pilot has seen that the result should show.</summary>
internal sealed class PilotFindings
{
    public List<Warning> Warnings { get; } = [];

    public string Axis { get; set; } = "score";

    public IReadOnlyList<PilotPoint> Observed { get; set; } = [];

    public IReadOnlyList<PilotPoint> Fitted { get; set; } = [];

    public IReadOnlyList<VarianceShare> Variance { get; set; } = [];

    public static PilotPoint[] Points(IEnumerable<(double At, double LogProbability)> points) =>
        [
            .. points
                .Where(point => double.IsFinite(point.At + point.LogProbability))
                .Select(point => new PilotPoint(point.At, point.LogProbability / Math.Log(10))),
        ];

    public PilotSummary Summary(long steps) => new(steps, Axis, Observed, Fitted, Variance);
}
