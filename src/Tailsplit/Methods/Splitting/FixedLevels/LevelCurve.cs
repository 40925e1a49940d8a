using MathNet.Numerics.Interpolation;
using Tailsplit.Engine;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Splitting.FixedLevels;

/// <summary>The probability of passing each score, as a trial measured it, log-linear between its levels.</summary>
internal sealed class LevelCurve
{
    /// <summary>In log probability below the first floor: a path that falls on plays roulette again.</summary>
    private const double SecondFloorDepth = 2.2;

    /// <summary>A floor at a likelier score lies where paths begin, and soon end by themselves.</summary>
    private const double HighestFloorLog = -0.5;

    private readonly double[] scores;
    private readonly double[] drops;

    /// <param name="passages">A trial's passages, the last of them the target.</param>
    public LevelCurve(LevelPassage[] passages)
    {
        var passed = passages
            .Where(passage => double.IsFinite(passage.At + passage.LogProbability))
            .DistinctBy(passage => passage.LogProbability)
            .ToArray();
        (scores, drops) = ([.. passed.Select(passage => passage.At)], [.. passed.Select(passage => -passage.LogProbability)]);
        LogTarget = passages[^1].LogProbability;
    }

    public double LogTarget { get; }

    public double LogProbability(double score) =>
        scores.Length < 2
            ? (scores is [var only] && score >= only ? -drops[0] : 0)
            : Math.Clamp(-LinearSpline.InterpolateSorted(scores, drops).Interpolate(score), LogTarget, 0);

    public double ScoreAt(double logProbability) =>
        scores.Length < 2 ? scores[0] : LinearSpline.InterpolateSorted(drops, scores).Interpolate(-logProbability);

    /// <summary>Levels short of the target that cut the way into equal parts, with about this survival in each.</summary>
    public double[] Place(double survival)
    {
        var stages =
            scores.Length == 0 ? 1 : Math.Clamp((int)Math.Round(LogTarget / Numerics.Portable.Log(survival)), 1, SettingsReader.MostLevels);
        return [.. Enumerable.Range(1, stages - 1).Select(stage => ScoreAt(LogTarget * stage / stages)).Distinct()];
    }

    /// <summary>Each stage's roulette floors, the start's first.</summary>
    public double[][] Floors(double[] levels, double depth) =>
        [
            [],
            .. levels.Select(level =>
                new[] { depth, depth + SecondFloorDepth }
                    .Select(each => LogProbability(level) + each)
                    .Where(log => log < HighestFloorLog)
                    .Select(ScoreAt)
                    .Where(floor => floor < level)
                    .Distinct()
                    .ToArray()
            ),
        ];

    /// <summary>The probability of getting from each level to the next, the start first and the target last.</summary>
    public double[] Survivals(IEnumerable<double> levels)
    {
        double[] logs = [0, .. levels.Select(LogProbability), LogTarget];
        return [.. logs.Zip(logs.Skip(1), (before, after) => Numerics.Portable.Exp(after - before))];
    }
}
