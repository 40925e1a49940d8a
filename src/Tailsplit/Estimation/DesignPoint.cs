namespace Tailsplit;

/// <summary>The likeliest failure point of one region of a static event: its nearest to the origin of standard normal space.</summary>
/// <param name="Distance">Its distance from there, which is the region's first-order reliability index.</param>
/// <param name="Values">Each input, in the user's units.</param>
/// <param name="NormalScores">Each input on the standard normal scale.</param>
public sealed record DesignPoint(
    double Distance,
    IReadOnlyDictionary<string, double> Values,
    IReadOnlyDictionary<string, double> NormalScores
);
