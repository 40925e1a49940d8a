using MathNet.Numerics.Interpolation;
using Tailsplit.Stages;

namespace Tailsplit.Methods;

/// <summary>The probability of passing each score, as a trial measured it, log-linear between its levels.</summary>
internal sealed class Ladder
{
    private readonly double[] scores;
    private readonly double[] drops;

    /// <param name="rungs">A trial's rungs, the last of them the target.</param>
    public Ladder(Rung[] rungs)
    {
        var passed = rungs.Where(rung => double.IsFinite(rung.At + rung.LogProbability)).DistinctBy(rung => rung.LogProbability).ToArray();
        (scores, drops) = ([.. passed.Select(rung => rung.At)], [.. passed.Select(rung => -rung.LogProbability)]);
        LogTarget = rungs[^1].LogProbability;
    }

    public double LogTarget { get; }

    public double LogProbability(double score) => scores.Length < 2 ? (scores is [var only] && score >= only ? -drops[0] : 0)
        : Math.Clamp(-LinearSpline.InterpolateSorted(scores, drops).Interpolate(score), LogTarget, 0);

    public double ScoreAt(double logProbability) => scores.Length < 2 ? scores[0] : LinearSpline.InterpolateSorted(drops, scores).Interpolate(-logProbability);

    /// <summary>Levels short of the target that cut the way into equal parts, with about this survival in each.</summary>
    public double[] Place(double survival)
    {
        var stages = scores.Length == 0 ? 1 : Math.Clamp((int)Math.Round(LogTarget / Numerics.Portable.Log(survival)), 1, Problems.SettingsReader.MostLevels);
        return [.. Enumerable.Range(1, stages - 1).Select(stage => ScoreAt(LogTarget * stage / stages)).Distinct()];
    }

    /// <summary>The probability of getting from each level to the next, the start first and the target last.</summary>
    public double[] Survivals(IEnumerable<double> levels)
    {
        double[] logs = [0, .. levels.Select(LogProbability), LogTarget];
        return [.. logs.Zip(logs.Skip(1), (before, after) => Numerics.Portable.Exp(after - before))];
    }
}
