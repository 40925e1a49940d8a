using MathNet.Numerics;
using Tailsplit.Engine;
using Tailsplit.Methods.Splitting.FixedLevels;

namespace Tailsplit.Methods.Tuning.Learning;

/// <summary>
/// Keeps a learned score from closing a way to the target that its surveys happened to miss: no state may score much
/// lower than the default score would rate it. Few states are lifted by this, so it costs little.
/// </summary>
internal static class SafetyNet
{
    /// <summary>How far below the default's rating the net hangs, in logarithms of probability.</summary>
    private const double Slack = 2.5;

    /// <summary>The net's zero is rounded by this part of the levels' spacing, which is little beside the slack.</summary>
    private const int SpacingParts = 10;

    /// <param name="learned">The learned formula.</param>
    /// <param name="learnedPassages">Of a survey on it.</param>
    /// <param name="plain">The default score as one operand.</param>
    /// <param name="plainPassages">Of a survey on that.</param>
    public static string Under(string learned, LevelPassage[] learnedPassages, string plain, LevelPassage[] plainPassages)
    {
        // Levels are matched by what is left of the way, so a default whose survey went badly astray lifts next to nothing.
        var levelCurve = new LevelCurve(learnedPassages);
        var points = plainPassages
            .Select(passage =>
                (Plain: passage.At, Log: levelCurve.LogTarget + passage.LogProbability - plainPassages[^1].LogProbability + Slack)
            )
            .Where(point =>
                double.IsFinite(point.Plain + point.Log) && point.Log < learnedPassages[0].LogProbability && learnedPassages.Length > 2
            )
            .Select(point => (point.Plain, Learned: levelCurve.ScoreAt(point.Log)))
            .ToArray();
        if (
            points.Length < 2
            || Fit.Line([.. points.Select(point => point.Plain)], [.. points.Select(point => point.Learned)]).B
                is not (> 0 and < Inputs.Huge and var fitted)
        )
        {
            return learned;
        }

        var slope = FormulaText.Round(fitted, FormulaText.FactorDigits);
        var zero = FormulaText.Near(
            points.Max(point => point.Plain - (point.Learned / slope)),
            (points[^1].Plain - points[0].Plain) / points.Length / SpacingParts
        );
        return $"max({learned}, {FormulaText.Number(slope)} * {FormulaText.Less(plain, zero)})";
    }
}
