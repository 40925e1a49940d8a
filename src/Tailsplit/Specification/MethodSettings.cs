namespace Tailsplit;

/// <summary>The <c>[method]</c> table. Whatever is null is chosen by the pilot.</summary>
public sealed record MethodSettings
{
    /// <summary>The precision that is aimed at when neither it nor a replicate count is given.</summary>
    public const double DefaultRelativeError = 0.02;

    /// <summary>
    /// <c>auto</c>, <c>qms</c>, <c>subset</c>, <c>ams</c>, <c>fixed-effort</c>, <c>fixed-splitting</c>, <c>fixed-successes</c>, <c>rms</c>,
    /// <c>cloning</c>, <c>ensemble</c> or <c>crude</c>.
    /// </summary>
    public string? Name { get; init; }

    /// <summary>Replicates run until one standard error over the estimate is this small.</summary>
    public double? RelativeError { get; init; }

    /// <summary>An exact count, in place of <see cref="RelativeError"/>.</summary>
    public int? Replicates { get; init; }

    /// <summary>
    /// The most model steps that the campaign may take, pilot and burn-in included. It cannot go with <see cref="Replicates"/>.
    /// </summary>
    public long? Budget { get; init; }

    /// <summary>The size of one replicate's population.</summary>
    public int? Particles { get; init; }

    /// <summary>The fraction kept per level.</summary>
    public double? Survival { get; init; }

    /// <summary>Rising importance values.</summary>
    public IReadOnlyList<double>? Levels { get; init; }

    /// <summary>Rising splitting times for <c>qms</c>.</summary>
    public IReadOnlyList<double>? Times { get; init; }

    /// <summary>One splitting factor for all levels, or one for each.</summary>
    public IReadOnlyList<double>? Splits { get; init; }

    /// <summary>The successes per level of <c>fixed-successes</c>.</summary>
    public int? Successes { get; init; }

    /// <summary>The curve that the <c>qms</c> pilot fits.</summary>
    public PilotCurve? Pilot { get; init; }

    /// <summary>How parents are chosen.</summary>
    public Resampling? Resampling { get; init; }

    /// <summary>Fixes every digit; below 2^53.</summary>
    public long? Seed { get; init; }

    /// <summary>
    /// These settings, with each one that the others give replaced. A precision replaces a count, and a count a precision.
    /// </summary>
    public MethodSettings OverriddenBy(MethodSettings others)
    {
        ArgumentNullException.ThrowIfNull(others);
        var stopping = others.RelativeError is null && others.Replicates is null ? this : others;
        return new MethodSettings
        {
            Name = others.Name ?? Name,
            RelativeError = stopping.RelativeError,
            Replicates = others.Budget is null ? stopping.Replicates : others.Replicates,
            Budget = others.Budget ?? Budget,
            Particles = others.Particles ?? Particles,
            Survival = others.Survival ?? Survival,
            Levels = others.Levels ?? Levels,
            Times = others.Times ?? Times,
            Splits = others.Splits ?? Splits,
            Successes = others.Successes ?? Successes,
            Pilot = others.Pilot ?? Pilot,
            Resampling = others.Resampling ?? Resampling,
            Seed = others.Seed ?? Seed,
        };
    }
}

/// <summary>How the <c>qms</c> pilot turns its survival counts into splitting times.</summary>
public enum PilotCurve
{
    /// <summary>A piecewise linear cumulative hazard.</summary>
    Survival,

    /// <summary>A generalised Pareto curve, by weighted likelihood.</summary>
    Gpd,

    /// <summary>Straight lines between the survival probabilities.</summary>
    Linear,
}

/// <summary>How parents are chosen for the next stage.</summary>
public enum Resampling
{
    /// <summary>Evenly, from one uniform draw.</summary>
    Balanced,

    /// <summary>Independently.</summary>
    Multinomial,
}
