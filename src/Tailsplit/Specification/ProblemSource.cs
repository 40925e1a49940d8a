using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification;

/// <summary>Everything that a problem is read from. It is what campaigns keep and workers are sent.</summary>
/// <param name="Text">The problem file.</param>
/// <param name="FileName">Its name, for messages.</param>
/// <param name="Directory">Its folder, as an absolute path; a model's files are found from there.</param>
internal sealed record ProblemSource(string Text, string FileName, string Directory)
{
    public static ProblemSource Of(string path) => new(TextFile.Read(path), path, Path.GetDirectoryName(Path.GetFullPath(path))!);

    /// <summary>Formulas that replace parameters, by name.</summary>
    public IReadOnlyDictionary<string, string>? Parameters { get; init; }

    /// <summary>Replaces the event's <c>importance</c>.</summary>
    public string? Importance { get; init; }

    /// <summary>Replaces the constant side of the target.</summary>
    public double? Threshold { get; init; }

    /// <summary>Makes the question a threshold search: which level is passed with this probability?</summary>
    public double? Probability { get; init; }

    /// <summary>What the problem took from other files when it was first read, so that a resume and every worker see the same.</summary>
    public IReadOnlyDictionary<string, string>? Attachments { get; init; }

    /// <summary>A model given in code, in place of <c>[model]</c>.</summary>
    public ModelType? Model { get; init; }

    /// <summary>The build of the plug-in when the problem was first read; a resume and every worker must find the same.</summary>
    public Guid? PluginBuild { get; init; }

    /// <summary>
    /// What each pattern of <c>start</c> matched when the problem was first read; a resume and every worker use the same.
    /// </summary>
    public IReadOnlyDictionary<string, string[]>? StartMatches { get; init; }
}

/// <summary>A model's class, by its assembly's path and build and its own full name.</summary>
internal sealed record ModelType(string Assembly, Guid Build, string Name);
