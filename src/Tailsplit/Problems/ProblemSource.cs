namespace Tailsplit.Problems;

/// <summary>Everything that a problem is read from. It is what campaigns keep and workers are sent.</summary>
/// <param name="Text">The problem file.</param>
/// <param name="FileName">Its name, for messages.</param>
/// <param name="Directory">Its folder, as an absolute path; a model's files are found from there.</param>
internal sealed record ProblemSource(string Text, string FileName, string Directory)
{
    /// <summary>Formulas that replace parameters, by name.</summary>
    public IReadOnlyDictionary<string, string>? Parameters { get; init; }

    /// <summary>Replaces the event's <c>importance</c>.</summary>
    public string? Importance { get; init; }

    /// <summary>Replaces the constant side of the target.</summary>
    public double? Threshold { get; init; }
}
