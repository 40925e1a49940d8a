using MathNet.Numerics;
using Tailsplit.Stages;

namespace Tailsplit.Methods;

/// <summary>
/// Keeps a learned score from closing a way to the target that its surveys happened to miss: no state may score much
/// lower than the default score would rate it. Few states are lifted by this, so it costs little.
/// </summary>
internal static class SafetyNet
{
    /// <summary>How far below the default's rating the net hangs, in logarithms of probability.</summary>
    private const double Slack = 2.5;

    /// <param name="learned">The learned formula.</param>
    /// <param name="learnedRungs">Of a survey on it.</param>
    /// <param name="plain">The default score as one operand.</param>
    /// <param name="plainRungs">Of a survey on that.</param>
    public static string Under(string learned, Rung[] learnedRungs, string plain, Rung[] plainRungs)
    {
        // Levels are matched by what is left of the way, so a default whose survey went badly astray lifts next to nothing.
        var ladder = new Ladder(learnedRungs);
        var points = plainRungs.Select(rung => (Plain: rung.At, Log: ladder.LogTarget + rung.LogProbability - plainRungs[^1].LogProbability + Slack))
            .Where(point => double.IsFinite(point.Plain + point.Log) && point.Log < learnedRungs[0].LogProbability && learnedRungs.Length > 2)
            .Select(point => (point.Plain, Learned: ladder.ScoreAt(point.Log))).ToArray();
        if (points.Length < 2 || Fit.Line([.. points.Select(point => point.Plain)], [.. points.Select(point => point.Learned)]).B is not (> 0 and < 1e100 and var fitted))
        {
            return learned;
        }

        var slope = FormulaText.Round(fitted, 3);
        var zero = FormulaText.Near(points.Max(point => point.Plain - (point.Learned / slope)), (points[^1].Plain - points[0].Plain) / points.Length / 10);
        return $"max({learned}, {FormulaText.Number(slope)} * {FormulaText.Less(plain, zero)})";
    }
}
