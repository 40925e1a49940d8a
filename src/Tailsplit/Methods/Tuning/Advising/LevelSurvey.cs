using Tailsplit.Engine;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Tuning.Advising;

/// <summary>A survey's family tree, from which each entrance's committor, its chance of reaching the target, is read backwards.</summary>
/// <remarks>If the survey died out, the last level that anyone entered stands in for the target.</remarks>
internal sealed class LevelSurvey
{
    /// <summary>The trust, in <see cref="Committors"/>, that suits a survey of a few hundred families on each level.</summary>
    public const double UsualTrust = 0.6;

    public LevelSurvey(Outcome outcome)
    {
        Outcome = outcome;
        Stages =
        [
            .. outcome
                .Passages.TakeWhile(passage => passage.Survival > 0)
                .Select((_, index) => SurveyStage.FromNotes(outcome.Notes!, index)),
        ];
    }

    public Outcome Outcome { get; }

    /// <summary>Stage 0 sets out from the start.</summary>
    public SurveyStage[] Stages { get; }

    public bool Reached => double.IsFinite(Outcome.LogEstimate);

    /// <summary>
    /// Each entrance's committor as its children show it, and as its parent should count it; both up to a factor for each level.
    /// </summary>
    /// <param name="guesses">A model's committors, up to a factor for each level; NaN where it has none.</param>
    /// <param name="trust">
    /// How much of an entrance's worth comes from its children and not from the model, where a quarter survive. At 1
    /// the model plays no part, but few families last through many levels, so the result is noisy.
    /// </param>
    public (double[][] Observed, double[][] Worth) Committors(double[][] guesses, double trust)
    {
        var (observed, worth) = (new double[Stages.Length][], new double[Stages.Length + 1][]);
        worth[^1] = [.. Stages[^1].Parents.Select(_ => 1.0)];
        for (var level = Stages.Length - 1; level >= 0; level--)
        {
            var (means, guess) = (Stages[level].MeanOverChildren(worth[level + 1]), guesses[level]);
            var overall = means.Average();
            var seen = observed[level] = [.. means.Select(mean => mean / overall)];
            var scale =
                seen.Where((_, entrance) => !double.IsNaN(guess[entrance])).Sum() / guess.Where(value => !double.IsNaN(value)).Sum();
            var share = Portable.Pow(trust, Portable.Log(Stages[level].Survival) / Portable.Log(SurveyPlan.Survival));
            worth[level] = [.. seen.Zip(guess, (own, model) => double.IsNaN(model) ? own : (share * own) + ((1 - share) * scale * model))];
        }

        return (observed, worth);
    }

    /// <summary>What equation (11) needs to know about the levels.</summary>
    public LevelSet Measure(double[][] guesses, double trust)
    {
        var (worth, measured, spread) = (Committors(guesses, trust).Worth, new LevelStage[Stages.Length], 0.0);
        for (var level = Stages.Length - 1; level >= 0; level--)
        {
            var passage = Outcome.Passages[level];
            spread = level == 0 ? 0 : Math.Max(Stages[level].SpreadOfCommittors(worth[level + 1]) ?? spread, Spread(guesses[level]));
            measured[level] = new LevelStage(
                level == 0 ? double.NegativeInfinity : Outcome.Passages[level - 1].At,
                Stages[level].Survival,
                spread,
                Math.Max((double)passage.Steps / passage.Count, 1)
            );
        }

        return new LevelSet(measured);
    }

    /// <summary>What the model explains is a floor for the spread, and a steadier figure where a few entrances carry a level.</summary>
    private static double Spread(double[] guesses) =>
        guesses.Where(guess => !double.IsNaN(guess)).ToArray() is [_, ..] known
            ? (known.Average(guess => guess * guess) / (known.Average() * known.Average())) - 1
            : 0;
}
