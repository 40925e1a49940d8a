using Tailsplit.Engine;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Estimation;

/// <summary>Reads replicates in index order, says when there are enough, and makes the result.</summary>
internal sealed class Tally(ProblemSpec problem, MethodSettings settings, Design design)
{
    /// <summary>With fewer, the observed error is too rough to stop on.</summary>
    public const int FewestReplicates = 32;

    private const int MostEmptyReplicates = 1_000;

    private readonly Evidence evidence = new(problem.Kind is EventKind.Hit or EventKind.SteadyState);
    private readonly LevelTally levels = new();
    private readonly CurveTally curve = new(problem, design.Plan);
    private readonly EventTally events = new(problem);
    private readonly Dictionary<string, Moments[]> notes = [];
    private readonly Moments plainCost = new();
    private long steps = design.Pilot.ModelSteps;
    private Outcome? furthest;

    public int Count => evidence.Replicates.Count;

    public bool IsEnough =>
        design.Plan is null
        || (
            settings.Replicates is { } exact ? Count >= exact
            : evidence.Moments.Mean == 0 ? Count >= MostEmptyReplicates
            : Count >= SettingsReader.MostReplicates || (Count >= FewestReplicates && Error <= Precision)
        );

    /// <summary>How many replicates the run now looks like needing in all.</summary>
    public int Wanted =>
        IsEnough
            ? Count
            : settings.Replicates
                ?? (int)
                    Math.Clamp(
                        Count >= FewestReplicates / 2 && Error is { } error
                            ? Count * Math.Pow(error / Precision, 2)
                            : design.ExpectedReplicates,
                        Math.Max(Count + 1, FewestReplicates),
                        SettingsReader.MostReplicates
                    );

    private double? Error => (curve.Watched ?? evidence.Moments).RelativeError;

    private double Precision => settings.RelativeError ?? MethodSettings.DefaultRelativeError;

    public void Add(Outcome outcome)
    {
        var estimate = Portable.Exp(outcome.LogEstimate);
        events.Add(Count, estimate, outcome);
        evidence.Add(estimate, outcome);
        levels.Add(outcome.Passages);
        curve.Add(outcome.Curve);
        steps += outcome.Steps;
        furthest = outcome.HighestMeasure <= furthest?.HighestMeasure ? furthest : outcome;
        if (estimate > 0)
        {
            plainCost.Add(design.Plan!.PlainCost(outcome));
        }

        foreach (var (name, values) in outcome.Notes ?? new Dictionary<string, double[]>())
        {
            notes.TryAdd(name, [.. values.Select(_ => new Moments())]);
            foreach (var (moments, value) in notes[name].Zip(values))
            {
                moments.Add(value);
            }
        }
    }

    public Result ToResult(RunStatus status, double seconds)
    {
        // Weights that are not fractions can overshoot a near-certain event.
        var estimate = evidence.Moments.Mean > 1 - 1e-12 ? 1 : evidence.Moments.Mean;
        var result = new Result
        {
            Status = status == RunStatus.Done && estimate == 0 ? RunStatus.NotReached : status,
            Method = design.Method,
            Seed = settings.Seed ?? 0,
            Replicates = [.. evidence.Replicates],
            Particles = design.Plan?.Particles,
            ModelSteps = steps,
            Seconds = seconds,
            Levels = levels.ToLevels(),
            Warnings = design.Warnings,
            Title = problem.Title,
            Question = problem.Event.Question,
            Importance = design.Plan?.Scoring.Importance,
            Pilot = design.Pilot,
            Probability = problem.Source.Probability,
        };
        if (estimate == 0)
        {
            return result with
            {
                Message =
                    status != RunStatus.Done
                        ? null
                        : design.Message ?? $"{NotReached.HowFar(problem, furthest!)} More particles may reach it.",
            };
        }

        var bar = evidence.ErrorBar(design.Plan!.Particles, stoppedOnError: settings.Replicates is null && Count > FewestReplicates);
        result = result with
        {
            Estimate = estimate,
            Log10Estimate = Portable.Log(estimate) / Portable.Log(10),
            RelativeError = bar?.RelativeError,
            Interval = bar?.Interval,
            ErrorSource = bar?.Source,
            Saving = Saving(estimate, bar?.RelativeError),
            Observe = events.Means(),
            Shifts = events.Shifts(),
            Sample = events.Sample(),
            Curve = curve.ToPoints(estimate, bar?.Interval),
            Warnings = [.. design.Warnings, .. evidence.Warnings(bar, status == RunStatus.Done)],
        };
        return curve.Answer(design.Plan is IAnnotator annotator ? annotator.Annotate(result, problem, notes) : result);
    }

    private Saving? Saving(double estimate, double? error) =>
        design.Method == "crude" ? new Saving(1, "measured")
        : error > 0
            ? new Saving(
                Math.Min(
                    Math.Max(0, 1 - estimate) * plainCost.Mean / Math.Max(1, steps) / (error.Value * error.Value) / estimate,
                    double.MaxValue
                ),
                "estimated"
            )
        : null;
}
