using Tailsplit.Methods.Splitting.FixedLevels;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Tuning.Advising;

/// <summary>A level, or the start, and the way from it to the next.</summary>
/// <param name="At">The score.</param>
/// <param name="Survival">The probability of getting from here to the next level.</param>
/// <param name="Spread">The squared relative spread, over the states that enter here, of their chance of reaching the target.</param>
/// <param name="Cost">The model steps of one try at the next level.</param>
internal sealed record LevelStage(double At, double Survival, double Spread, double Cost);

/// <summary>The variance and cost of fixed splitting on given levels (Lagnoux and Lezaud), for one starting particle.</summary>
/// <param name="Stages">The start, and then each level short of the target.</param>
internal sealed record LevelSet(LevelStage[] Stages)
{
    /// <summary>Splits are ratios of variances, so a stage that always succeeds must not have 0.</summary>
    private const double LeastVariance = 1e-6;

    public int Levels => Stages.Length - 1;

    /// <summary>The splits that keep the population level, as fixed effort does.</summary>
    public double[] EvenSplits => [.. Stages.SkipLast(1).Select(stage => 1 / stage.Survival)];

    /// <summary>The best splits for these costs if the levels had the ideal shape, which is how <c>rms</c> shares out its effort.</summary>
    public double[] ThriftySplits => new LevelSet([.. Stages.Select(stage => stage with { Spread = 0 })]).BestSplits;

    /// <summary>The splits, each at least 1, with the least variance x cost.</summary>
    public double[] BestSplits
    {
        get
        {
            // A stage that would want fewer particles than arrive is joined to the one before, until none does.
            var joined = new List<(int First, double Survival, double Variance, double Cost)>();
            double Split(int later) =>
                Math.Sqrt(joined[later].Variance / joined[later].Cost * joined[later - 1].Cost / joined[later - 1].Variance)
                / joined[later - 1].Survival;
            for (var stage = 0; stage <= Levels; stage++)
            {
                joined.Add((stage, Stages[stage].Survival, Math.Max(StageVariance(stage), LeastVariance), Stages[stage].Cost));
                while (joined is [.., var lower, var upper] && Split(joined.Count - 1) < 1)
                {
                    joined.RemoveAt(joined.Count - 1);
                    joined[^1] = (
                        lower.First,
                        lower.Survival * upper.Survival,
                        lower.Variance + (upper.Variance / lower.Survival),
                        lower.Cost + (lower.Survival * upper.Cost)
                    );
                }
            }

            var splits = Enumerable.Repeat(1.0, Levels).ToArray();
            for (var later = 1; later < joined.Count; later++)
            {
                splits[joined[later].First - 1] = Split(later);
            }

            return splits;
        }
    }

    /// <summary>The splits that a run with these settings makes, or as good as.</summary>
    public double[] SplitsOf(ProblemSpec problem, MethodSettings settings) =>
        settings.Splits is null && problem.Event.HasCycles
            ? ThriftySplits
            : FixedLevelPilot.Splits(settings, [.. Stages.Select(stage => stage.Survival)]);

    /// <summary>Equation (11), times the starting particles: the two parts for each level and, last, the target.</summary>
    public (double Shape, double Position)[] Parts(double[] splits)
    {
        var sizes = Sizes(splits);
        return
        [
            .. Stages.Select(
                (stage, index) =>
                    (
                        index < Levels ? Stages[index + 1].Spread * (splits[index] - 1) / sizes[index + 1] : 0,
                        (1 - stage.Survival) / (stage.Survival * sizes[index])
                    )
            ),
        ];
    }

    /// <summary>Starting particles x squared relative error.</summary>
    public double Variance(double[] splits) => Parts(splits).Sum(part => part.Shape + part.Position);

    /// <summary>Equation (13), with measured costs.</summary>
    public double Cost(double[] splits) => Sizes(splits).Zip(Stages, (size, stage) => size * stage.Cost).Sum();

    /// <summary>Squared relative error x model steps.</summary>
    public double Work(double[] splits) => Variance(splits) * Cost(splits);

    public VarianceShare[] Shares(double[] splits) =>
        Variance(splits) is > 0 and var all
            ?
            [
                .. Parts(splits)
                    .Select(
                        (part, stage) =>
                            new VarianceShare(stage < Levels ? Stages[stage + 1].At : null, part.Shape / all, part.Position / all)
                    ),
            ]
            : [];

    /// <summary>The same without one level, counted from 1. Particles pass it unsplit, so nothing needs measuring again.</summary>
    public LevelSet Without(int level)
    {
        var (below, gone) = (Stages[level - 1], Stages[level]);
        return new([
            .. Stages[..(level - 1)],
            below with
            {
                Survival = below.Survival * gone.Survival,
                Cost = below.Cost + (below.Survival * gone.Cost),
            },
            .. Stages[(level + 1)..],
        ]);
    }

    /// <summary>The expected particles that set out on each stage.</summary>
    public double[] Sizes(double[] splits)
    {
        var size = 1.0;
        return [1, .. splits.Select((split, stage) => size *= split * Stages[stage].Survival)];
    }

    /// <summary>A term of equation (12), times the particles that set out on the stage.</summary>
    private double StageVariance(int stage) =>
        ((1 + (stage < Levels ? Stages[stage + 1].Spread : 0)) / Stages[stage].Survival) - 1 - Stages[stage].Spread;
}
