using System.Globalization;
using Tailsplit.Specification;

namespace Tailsplit.Estimation;

/// <summary>Says when there are enough replicates: by their count, their precision, or what they have cost.</summary>
/// <remarks>
/// It sees them in index order, and decides on each before it starts, so threads cannot change the count and none is cut short.
/// </remarks>
internal sealed class StoppingRule(MethodSettings settings, Design design)
{
    private const int MostEmptyReplicates = 1_000;

    /// <summary>Until this many have run, the next may well cost more than any so far, by up to <see cref="EarlyMargin"/> times.</summary>
    private const int FewCosts = 4;
    private const double EarlyMargin = 1.25;

    private long dearest;
    private bool isEmpty = true;
    private bool isPrecise;
    private double? error;

    public int Count { get; private set; }

    /// <summary>With the pilot's.</summary>
    public long Steps { get; private set; } = design.Pilot.ModelSteps + design.CheckSteps;

    public bool IsEnough =>
        design.Plan is null
        || (
            settings.Replicates is { } exact
                ? Count >= exact
                : Count >= SettingsReader.MostReplicates
                    || Affordable == 0
                    || isPrecise
                    || (isEmpty && settings.Budget is null && Count >= MostEmptyReplicates)
        );

    /// <summary>Whether the run ended because its error looked small enough, which favours a small spread.</summary>
    public bool StoppedOnError => isPrecise && Count > Tally.FewestReplicates;

    /// <summary>How many replicates the run now looks like needing in all.</summary>
    public int Wanted =>
        IsEnough ? Count : settings.Replicates ?? (int)Math.Min(ForPrecision, Math.Min(Count + Affordable, SettingsReader.MostReplicates));

    /// <summary>About how many steps the whole run will take.</summary>
    public long ExpectedSteps =>
        Steps
        + (long)(
            (Wanted - Count)
            * (Count == 0 ? design.Plan?.ExpectedSteps ?? 0 : (double)(Steps - design.Pilot.ModelSteps - design.CheckSteps) / Count)
        );

    public IEnumerable<Warning> Warnings =>
        Steps > settings.Budget
            ?
            [
                new(
                    "over-budget",
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $"The run took {Steps - settings.Budget:N0} model steps more than its budget of {settings.Budget:N0}. "
                            + $"Its last part was longer than expected, and cutting that short would have biased the estimate."
                    )
                ),
            ]
            : [];

    private double? Precision => settings.RelativeError ?? (settings.Budget is null ? MethodSettings.DefaultRelativeError : null);

    private double ForPrecision =>
        Precision is not { } precision
            ? double.PositiveInfinity
            : Math.Max(
                Count >= Tally.FewestReplicates / 2 && error is { } now ? Count * Math.Pow(now / precision, 2) : design.ExpectedReplicates,
                Math.Max(Count + 1, Tally.FewestReplicates)
            );

    /// <summary>What the next replicate is taken to cost.</summary>
    private double NextCost =>
        Math.Max(
            1,
            design.Plan!.HasFixedCost || Count == 0
                ? Math.Max(design.Plan.ExpectedSteps, dearest)
                : dearest * (Count < FewCosts ? EarlyMargin : 1)
        );

    /// <summary>How many more fit in the budget. The pilot has seen to it that the first does.</summary>
    private double Affordable =>
        settings.Budget is { } budget ? Math.Max(Count == 0 ? 1 : 0, Math.Floor((budget - Steps) / NextCost)) : double.PositiveInfinity;

    /// <summary>Replicates below this index may start.</summary>
    /// <param name="spare">How many would keep the threads busy.</param>
    /// <param name="mayWaste">Whether work that the budget turns out not to hold can be thrown away unnoticed.</param>
    public int Startable(int spare, bool mayWaste) =>
        settings.Replicates
        ?? (
            settings.Budget is null ? Math.Max(Wanted, Count + spare)
            : mayWaste || (design.Plan is { HasFixedCost: true, ExpectedSteps: > 0 } && settings.RelativeError is null) ? Wanted
            : Count + 1
        );

    /// <param name="steps">What the next replicate took.</param>
    /// <param name="reached">Whether it reached the event.</param>
    /// <param name="relativeError">The run's error now.</param>
    /// <param name="isFirm">Whether that is known well enough to stop on.</param>
    public void Add(long steps, bool reached, double? relativeError, bool isFirm)
    {
        (Count, Steps, dearest, isEmpty, error) = (Count + 1, Steps + steps, Math.Max(dearest, steps), isEmpty && !reached, relativeError);
        isPrecise = settings.Replicates is null && isFirm && relativeError <= Precision;
    }

    /// <summary>Refuses a resume's new budget that would change nothing, or undo what has been spent.</summary>
    /// <exception cref="ProblemException">It would.</exception>
    public void CheckRaise(long? before)
    {
        if (settings.Budget is not { } budget || budget == before || design.Plan is null)
        {
            return;
        }

        var least = Math.Max(Steps + Math.Ceiling(NextCost), (before ?? 0) + 1.0);
        if (budget < least)
        {
            throw new ProblemException(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"--budget: a resume can only raise the budget, and by whole replicates. The least that would add one is {least:F0}."
                )
            );
        }
    }
}
