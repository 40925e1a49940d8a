using Tailsplit.Engine;
using Tailsplit.Methods.Splitting.FixedLevels;
using Tailsplit.Methods.Tuning;

namespace Tailsplit.Methods.Splitting;

/// <summary>
/// What the pilots that try roulette share: when it is worth a trial, how deep to put its floors, and what it adds to the variance.
/// </summary>
internal static class Roulette
{
    /// <summary>With fewer levels no path can fall far back.</summary>
    private const int FewestLevels = 3;

    /// <summary>A rougher run would not repay the trials.</summary>
    private const double RoughestError = 0.06;

    /// <summary>A floor lies where the probability is this many times that of the level set out from, in logarithms.</summary>
    private static readonly double[] Depths = [1.6, 2.8, 4.5];

    /// <summary>Each stage's floors, for each depth that is worth trying.</summary>
    public static double[][][] Candidates(PilotContext pilot, LevelCurve curve, double[] levels) =>
        levels.Length < FewestLevels
        || (pilot.Settings.Budget is not null && !pilot.Budget.AffordsRefinement)
        || pilot.RelativeError > RoughestError
            ? []
            : Array.ConvertAll(Depths, depth => curve.Floors(levels, depth));

    /// <summary>The factor on the second moment of these stages' survivals.</summary>
    /// <remarks>
    /// Heavy survivors are few in one stage, so their share is pooled. It counts double: it also thins the next stage's parents.
    /// </remarks>
    public static double Inflation(IEnumerable<LevelPassage> stages) =>
        (2 * stages.Select(stage => stage.MeanWeight).DefaultIfEmpty(1).Average()) - 1;
}
