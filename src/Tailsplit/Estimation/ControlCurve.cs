namespace Tailsplit.Estimation;

/// <summary>The curve counted in the disjoint windows of a direct run.</summary>
/// <param name="File">The name of the run's file.</param>
/// <param name="Windows">How many horizons it holds.</param>
/// <param name="RowSpacing">The model time between its rows.</param>
/// <param name="Event">The count of the event itself; its threshold is NaN if the target is no single comparison.</param>
/// <param name="Points">The counts at other thresholds, from the most likely to the rarest.</param>
/// <param name="Warnings">Reasons to doubt the count, or the campaign.</param>
internal sealed record ControlCurve(
    string File,
    int Windows,
    double RowSpacing,
    ControlPoint Event,
    IReadOnlyList<ControlPoint> Points,
    IReadOnlyList<Warning> Warnings
);

/// <summary>How many windows passed a threshold, and the probability and return period that follow.</summary>
internal sealed record ControlPoint(int Count, CurvePoint Curve);
