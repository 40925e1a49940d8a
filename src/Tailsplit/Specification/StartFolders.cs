using System.IO.Enumeration;
using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification;

/// <summary>A folder that particles start from.</summary>
/// <param name="Path">Its full path.</param>
/// <param name="Place">Where <c>start</c> names it.</param>
/// <param name="Pattern">The pattern that matched it, if any did.</param>
internal sealed record StartFolder(string Path, Place Place, string? Pattern = null);

/// <summary>Reads <c>start</c>, and expands its patterns.</summary>
internal static class StartFolders
{
    /// <summary>The folder that an entry of <c>start</c> names, or those that it matched when the problem was first read.</summary>
    public static IEnumerable<StartFolder> Read(Entry entry, ProblemSource source)
    {
        var (path, text) = (ModelReader.PathOf(entry, "start", source), entry.AsText("start"));
        var known = source.StartMatches?.GetValueOrDefault(text);
        if (known is null && (!IsPattern(text) || Directory.Exists(path)))
        {
            return [new StartFolder(path, entry.Place)];
        }

        try
        {
            return (known ?? Matches(text, source.Directory)) is [_, ..] folders
                ? folders.Select(folder => new StartFolder(folder, entry.Place, text))
                : throw entry.Place.Error(
                    $"no folder matches {path}. Each start is a folder of restart files, and * and ? are the only wildcards."
                );
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw entry.Place.Error($"cannot look for {path}: {fault.Message}");
        }
    }

    /// <summary>The folders that match now. They are sorted, since a start's place in the list decides which particles draw it.</summary>
    public static string[] Matches(string pattern, string directory)
    {
        var root = Path.GetPathRoot(pattern) ?? "";
        IEnumerable<string> found = [root.Length > 0 ? root : directory];
        foreach (var part in pattern[root.Length..].Split(['/', Path.DirectorySeparatorChar], StringSplitOptions.RemoveEmptyEntries))
        {
            found = IsPattern(part)
                ? found.SelectMany(Directory.GetDirectories).Where(folder => Fits(part, Path.GetFileName(folder)))
                : found.Select(folder => Path.GetFullPath(part, folder)).Where(Directory.Exists);
        }

        return [.. found.Distinct().Order(StringComparer.Ordinal)];
    }

    /// <summary>What each pattern matched; null if there are none.</summary>
    public static Dictionary<string, string[]>? MatchesOf(ModelSpec? model) =>
        (model as ProgramSpec)?.Starts.Where(start => start.Pattern is not null).ToLookup(start => start.Pattern!, start => start.Path)
            is { Count: > 0 } matches
            ? matches.ToDictionary(group => group.Key, group => group.Distinct().ToArray())
            : null;

    private static bool IsPattern(string text) => text.AsSpan().ContainsAny('*', '?');

    /// <summary>As in a shell, a hidden folder needs its dot spelled out.</summary>
    private static bool Fits(string pattern, string name) =>
        (name[0] != '.' || pattern[0] == '.') && FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase: false);
}
