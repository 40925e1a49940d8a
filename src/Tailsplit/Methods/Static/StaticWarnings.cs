using System.Globalization;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Static;

/// <summary>The doubts that a static pilot may have.</summary>
internal static class StaticWarnings
{
    /// <summary>Trials' errors are rough and skewed, so it takes this many of them to make a difference real.</summary>
    private const double Disagrees = 4;

    public static Warning HeavyWeights { get; } =
        new(
            "heavy-weights",
            "The fitted law seldom goes to some parts of the event, so a few draws carry great weights and the truth may lie above "
                + "the interval. Use --method subset, or auto."
        );

    public static Warning UnlikeRegions { get; } =
        new(
            "unlike-regions",
            "The event can come about through a few inputs or through many together, and qms may lose one of those ways. "
                + "The truth may then lie above the interval. Use --method auto or subset."
        );

    /// <summary>Null if two trials agree. Each is a name, the logarithm of an estimate, and its squared relative error.</summary>
    public static Warning? Disagreement(
        (string Name, double Log, double Variance) first,
        (string Name, double Log, double Variance) second
    ) =>
        Math.Abs(first.Log - second.Log) > Disagrees * Math.Sqrt(first.Variance + second.Variance)
            ? new Warning(
                "methods-disagree",
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"In the pilot, {first.Name} gave {Portable.Exp(first.Log):0.00e0} and {second.Name} gave "
                        + $"{Portable.Exp(second.Log):0.00e0}, "
                        + $"which is more than their errors explain. The lower one has probably missed a way to the event. "
                        + $"Run each --method with more particles, and name every way that you know of in the target, with 'or'."
                )
            )
            : null;
}
