namespace Tailsplit.Stages;

/// <summary>What one replicate or pilot trial found.</summary>
internal sealed record Outcome
{
    /// <summary>The estimate's natural logarithm; -infinity if the population died out.</summary>
    public required double LogEstimate { get; init; }

    public required long Steps { get; init; }

    public Rung[] Rungs { get; init; } = [];

    /// <summary>The estimate at each point of the plan's grid.</summary>
    public double[]? Curve { get; init; }

    /// <summary>The mean of each <c>[observe]</c> formula over the event.</summary>
    public double[]? Observed { get; init; }

    /// <summary>Equally weighted draws from the event; only the first replicates have them.</summary>
    public EventDraw[] Draws { get; init; } = [];

    /// <summary>The squared relative error that the genealogy suggests.</summary>
    public double GenealogyVariance { get; init; }

    /// <summary>The effective number of founder groups behind the estimate.</summary>
    public double Founders { get; init; }

    /// <summary>The highest measure that any particle reached.</summary>
    public double HighestMeasure { get; init; } = double.NegativeInfinity;

    /// <summary>Figures that only this method gives, by name.</summary>
    public IReadOnlyDictionary<string, double[]>? Notes { get; init; }

    /// <summary>Particles that a pilot asked for, as blocks in bytes.</summary>
    public byte[][] Blocks { get; init; } = [];
}

/// <summary>One level as one replicate met it.</summary>
/// <param name="At">The score or time.</param>
/// <param name="Survival">The fraction of the weight that got there.</param>
/// <param name="LogProbability">The logarithm of the probability of getting there from the start.</param>
/// <param name="Count">The particles that tried.</param>
/// <param name="Steps">The model steps since the rung before.</param>
/// <param name="MeanWeight">The survivors' sum of squared weights over their sum of weights.</param>
internal sealed record Rung(double At, double Survival, double LogProbability, long Count, long Steps, double MeanWeight);
