namespace Tailsplit.Engine;

/// <summary>What a shard says after a command, or all shards together: counts, maxima and sums, never the population.</summary>
internal sealed record ShardReport
{
    public long Steps { get; init; }

    /// <summary>The steps of trials that ran past the last success that was wanted.</summary>
    public long SpareSteps { get; init; }

    /// <summary>The particles that stood before the cull; after <see cref="RunUntil"/>, the trials.</summary>
    public long Count { get; init; }

    public long Survivors { get; init; }

    /// <summary>The survivors' total weight.</summary>
    public double Weight { get; init; }

    public double SquaredWeight { get; init; }

    /// <summary>The survivors whose paths reach the event.</summary>
    public long Hits { get; init; }

    public double LowestScore { get; init; } = double.PositiveInfinity;

    /// <summary>The highest score short of the target.</summary>
    public double HighestScore { get; init; } = double.NegativeInfinity;

    public double HighestMeasure { get; init; } = double.NegativeInfinity;

    /// <summary>The weight that left the population, or the time spent, in each bin of the curve's grid.</summary>
    public double[]? Bins { get; init; }

    /// <summary>Sums whose meaning the command gives.</summary>
    public double[]? Counts { get; init; }

    /// <summary>The event's weight in each founder group.</summary>
    public double[]? Founders { get; init; }

    /// <summary>Scores asked for by a quantile search, or the rows of a census.</summary>
    public double[] Scores { get; init; } = [];

    /// <summary>Particles asked for by a pilot, as blocks in bytes.</summary>
    public byte[][] Blocks { get; init; } = [];

    public EventDraw[] Draws { get; init; } = [];

    public MemberPath[] Members { get; init; } = [];

    /// <summary>From a model's check of itself, which has one shard.</summary>
    public Warning[] Warnings { get; init; } = [];

    /// <summary>Adds in shard order, so that the digits do not depend on who answered first.</summary>
    public static ShardReport Total(IReadOnlyList<ShardReport> reports) =>
        reports.Count == 1
            ? reports[0]
            : reports.Aggregate(Sum) with
            {
                Scores = Joined(reports, report => report.Scores),
                Blocks = Joined(reports, report => report.Blocks),
                Draws = Joined(reports, report => report.Draws),
                Members = Joined(reports, report => report.Members),
            };

    public static double[]? Add(double[]? left, double[]? right) =>
        left is null || right is null ? left ?? right : [.. left.Zip(right, (a, b) => a + b)];

    private static T[] Joined<T>(IReadOnlyList<ShardReport> reports, Func<ShardReport, T[]> part) => [.. reports.SelectMany(part)];

    private static ShardReport Sum(ShardReport sum, ShardReport next) =>
        new()
        {
            Steps = sum.Steps + next.Steps,
            SpareSteps = sum.SpareSteps + next.SpareSteps,
            Count = sum.Count + next.Count,
            Survivors = sum.Survivors + next.Survivors,
            Weight = sum.Weight + next.Weight,
            SquaredWeight = sum.SquaredWeight + next.SquaredWeight,
            Hits = sum.Hits + next.Hits,
            LowestScore = Math.Min(sum.LowestScore, next.LowestScore),
            HighestScore = Math.Max(sum.HighestScore, next.HighestScore),
            HighestMeasure = Math.Max(sum.HighestMeasure, next.HighestMeasure),
            Bins = Add(sum.Bins, next.Bins),
            Counts = Add(sum.Counts, next.Counts),
            Founders = Add(sum.Founders, next.Founders),
        };
}
