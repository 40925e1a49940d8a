using System.Globalization;
using Tailsplit.Engine;
using Tailsplit.Numerics;

namespace Tailsplit.Estimation;

internal sealed record ErrorBar(double RelativeError, Interval Interval, string Source);

/// <summary>The replicates' estimates, the error bar that they support, and the reasons to doubt it.</summary>
/// <param name="hasImportance">Whether the levels are those of an importance that the user could improve.</param>
internal sealed class Evidence(bool hasImportance)
{
    private const int FewReplicates = 8;
    private const double FewestFounders = 10;
    private const double PoorImportance = 8;

    private readonly List<double> variances = [];
    private readonly List<double> founders = [];
    private readonly Moments idealVariance = new();

    public List<double> Replicates { get; } = [];

    public Moments Moments { get; } = new();

    /// <summary>
    /// Whether the importance is a poor guide, and the error still so large that the rare, heavy families which that breeds may all be
    /// missing.
    /// </summary>
    private bool MayLackHeavyFamilies =>
        Excess > PoorImportance && Math.Min(Excess, 100) * Moments.RelativeError * Moments.RelativeError > 0.045;

    /// <summary>
    /// The replicates' variance over what their levels would give if all states on a level had the same committors; 0 if there is no
    /// telling.
    /// </summary>
    private double Excess =>
        hasImportance && Replicates.Count >= FewReplicates && idealVariance.Mean > 0 && Moments.RelativeError is { } error
            ? error * error * Replicates.Count / idealVariance.Mean
            : 0;

    /// <summary>The effective number of founders behind the whole estimate.</summary>
    private double AllFounders => 1 / Shares().Zip(founders, (share, count) => share == 0 ? 0 : share * share / count).Sum();

    /// <summary>The same of a typical replicate, where typical is by weight.</summary>
    private double FoundersEach => Shares().Zip(founders, (share, count) => share * count).Sum();

    public void Add(double estimate, Outcome outcome)
    {
        Replicates.Add(estimate);
        Moments.Add(estimate);
        variances.Add(outcome.GenealogyVariance);
        founders.Add(outcome.Founders);
        if (estimate > 0)
        {
            idealVariance.Add(outcome.Passages.Sum(passage => Math.Max(0, (1 / passage.Survival) - 1) / passage.Count));
        }
    }

    /// <summary>From the replicates; from the genealogy if they are few; null if that has collapsed too.</summary>
    public ErrorBar? ErrorBar(int particles, bool stoppedOnError)
    {
        var mean = Moments.Mean;
        if (Replicates.Count < FewReplicates && Math.Min(FoundersEach, AllFounders) >= FewestFounders)
        {
            var error = Math.Sqrt(Shares().Zip(variances, (share, variance) => share * share * variance).Sum());
            var t = Moments.Student(AllFounders - 1);

            // A run that lacks a large family shows a low estimate and a small spread together. This is Moments' stretch, for a lognormal
            // skew.
            var (down, up) = (t * error, (t + (error * ((t * t) + 1) / 2)) * error);
            if (error > 0 && !(Moments.RelativeError > 3 * error))
            {
                return new ErrorBar(
                    error,
                    new Interval(Math.Min(1, mean * Portable.Exp(-down)), Math.Min(1, mean * Portable.Exp(up))),
                    "genealogy"
                );
            }
        }

        if (Math.Abs(mean - 1) < 1e-12 && !(Moments.RelativeError > 1e-12))
        {
            // Every particle was in the event. With 3.7 misses expected, that would happen once in 40 runs.
            return new ErrorBar(0, new Interval(Math.Max(0, 1 - (3.7 / particles / Replicates.Count)), 1), "replicates");
        }

        return Moments.RelativeError is > 0 and var spread
            ? new ErrorBar(spread, Moments.Interval(stoppedOnError)!.Value, "replicates")
            : null;
    }

    public IEnumerable<Warning> Warnings(ErrorBar? bar, bool finished)
    {
        var count = Replicates.Count;
        if (bar is null && count > 1)
        {
            yield return new Warning(
                "no-error-bar",
                "No error bar can be given: every replicate gave the same number. Unless the model has no chance in it, "
                    + "run more replicates or more particles."
            );
        }
        else if (bar is null)
        {
            yield return new Warning(
                "no-error-bar",
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"No error bar can be given: the estimate descends from about {AllFounders:F0} of the first particles, "
                        + $"and there are no other replicates to compare. Run more replicates or more particles."
                )
            );
        }
        else if (bar.Source == "genealogy")
        {
            yield return new Warning(
                "genealogy-error",
                "With so few replicates the error bar comes from the particles' genealogy, and is itself rough. "
                    + "Eight replicates or more give a firmer one."
            );
        }
        else if (count >= FewReplicates && (Moments.EffectiveCount < Math.Min(0.4 * count, 100) || Shares().Max() > 0.05 + (5.0 / count)))
        {
            yield return new Warning(
                "few-replicates-dominate",
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"A few replicates carry the estimate (the largest is {100 * Shares().Max():F0}% of it), "
                        + $"so the truth may lie above the interval. Use more particles or a better importance."
                )
            );
        }
        else if (finished && AllFounders < 40 && bar.RelativeError > 0)
        {
            yield return new Warning(
                "few-founders",
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"The estimate descends from only about {AllFounders:F0} independent particles, "
                        + $"so the interval may be too narrow. Use more particles or more replicates."
                )
            );
        }

        if (finished && MayLackHeavyFamilies)
        {
            yield return new Warning(
                "poor-importance",
                FormattableString.Invariant(
                    $"The variance is {Excess:F0} times what ideal levels would give, so the importance is a poor guide. "
                )
                    + "Short runs then tend to err low, with too narrow an interval. "
                    + "Improve the importance (try importance = \"learn\"), or ask for a relative error of 0.02."
            );
        }
    }

    private IEnumerable<double> Shares() => Replicates.Select(estimate => estimate / Moments.Mean / Replicates.Count);
}
