using System.Text.Json;
using System.Text.Json.Serialization;
using Tailsplit.Methods.Splitting.FixedLevels;

namespace Tailsplit.Methods.Tuning.Advising;

/// <summary>Where the variance of splitting comes from, and what to do about it. For a steady state, all of it is per cycle.</summary>
internal sealed record Advice
{
    public int Format { get; init; } = 1;

    public required RunStatus Status { get; init; }

    public required long Seed { get; init; }

    public required long ModelSteps { get; init; }

    /// <summary>The survey's rough estimate of the chance of reaching the target.</summary>
    public double? Probability { get; init; }

    /// <summary>The levels as they stand, and last the target.</summary>
    public IReadOnlyList<LevelAdvice> Levels { get; init; } = [];

    public Forecast? Current { get; init; }

    public Forecast? Advised { get; init; }

    public IdealDesign? Ideal { get; init; }

    /// <summary>The formula that the levels are values of, if the pilot made it.</summary>
    public string? Importance { get; init; }

    /// <summary>A learned importance that beat the present one on fresh surveys.</summary>
    public BetterImportance? BetterImportance { get; init; }

    /// <summary>What to do, in sentences; or why nothing can be said.</summary>
    [JsonPropertyName("advice")]
    public required IReadOnlyList<string> Sentences { get; init; }

    /// <summary>TOML to paste in place of the file's <c>[method]</c> table.</summary>
    public string? MethodTable { get; init; }

    public string ToJson() => JsonSerializer.Serialize(this, AdviceJson.Default.Advice);
}

/// <summary>One level as it stands.</summary>
/// <param name="At">Its score or time; null for the target.</param>
/// <param name="Survival">The probability of getting there from the level before.</param>
/// <param name="Splits">The children of each particle that does.</param>
/// <param name="Shape">Its term in the first sum of equation (11), times the starting particles.</param>
/// <param name="Position">Its term in the second.</param>
/// <param name="Cost">The model steps spent on getting there, for each starting particle.</param>
/// <param name="Keep">Whether it earns its cost.</param>
/// <param name="WorkWithout">Variance x cost without this level alone, over that with it; the splits are shared out afresh in both.</param>
internal sealed record LevelAdvice(
    double? At,
    double Survival,
    double? Splits,
    double Shape,
    double Position,
    double Cost,
    bool? Keep,
    double? WorkWithout
);

/// <summary>What fixed splitting would give.</summary>
/// <param name="Levels">Its levels.</param>
/// <param name="Splits">Its splitting factors.</param>
/// <param name="Variance">Starting particles x squared relative error: equation (11).</param>
/// <param name="Shape">The part of that which is due to the levels' shape.</param>
/// <param name="Position">The part which is due to their number and position.</param>
/// <param name="Cost">Model steps for each starting particle: equation (13).</param>
/// <param name="Work">Squared relative error x model steps.</param>
internal sealed record Forecast(double[] Levels, double[] Splits, double Variance, double Shape, double Position, double Cost, double Work)
{
    public static Forecast Of(LevelSet levelSet, double[] splits)
    {
        var parts = levelSet.Parts(splits);
        return new(
            [.. levelSet.Stages.Skip(1).Select(stage => stage.At)],
            splits,
            levelSet.Variance(splits),
            parts.Sum(part => part.Shape),
            parts.Sum(part => part.Position),
            levelSet.Cost(splits),
            levelSet.Work(splits)
        );
    }
}

/// <summary>Proposition 4.1: the best design if every level had the ideal shape and every trial the same cost.</summary>
/// <param name="Levels">How many levels there are short of the target.</param>
/// <param name="Survival">The probability of getting from each to the next.</param>
/// <param name="Splits">The splitting factor at each.</param>
internal sealed record IdealDesign(int Levels, double Survival, double Splits)
{
    public static IdealDesign For(double logProbability)
    {
        double Work(double stages) => stages * stages * Numerics.Portable.Expm1(-logProbability / stages);
        var fewer = Math.Max(1, Math.Floor(logProbability / Numerics.Portable.Log(FixedLevelPilot.BestSurvival)));
        var stages = Work(fewer) <= Work(fewer + 1) ? fewer : fewer + 1;
        return new((int)stages - 1, Numerics.Portable.Exp(logProbability / stages), Numerics.Portable.Exp(-logProbability / stages));
    }
}

/// <summary>A learned importance.</summary>
/// <param name="Formula">For <c>[event]</c>.</param>
/// <param name="Gain">How many times less work it took; null if the present importance gave no figure to compare with.</param>
internal sealed record BetterImportance(string Formula, double? Gain);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, WriteIndented = true, NewLine = "\n")]
[JsonSerializable(typeof(Advice))]
internal sealed partial class AdviceJson : JsonSerializerContext;
