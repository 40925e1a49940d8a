using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification;

/// <summary>What a problem takes from files beside it. Each is read once, and from then on travels with the problem.</summary>
internal sealed class Attachments(ProblemSource source)
{
    private readonly Dictionary<string, string> taken = new(source.Attachments ?? new Dictionary<string, string>());

    public IReadOnlyDictionary<string, string>? All => taken.Count == 0 ? null : taken;

    /// <param name="entry">The file's path.</param>
    /// <param name="part">Names what is taken, if that is not all of the file.</param>
    /// <param name="read">Takes it from the file at a path.</param>
    public string Take(Entry entry, string part, Func<string, string> read)
    {
        var key = $"{entry.AsText("a file's name")}\n{part}";
        if (taken.TryGetValue(key, out var known))
        {
            return known;
        }

        // A problem that was written on Windows should run on a cluster too.
        var written = ModelReader.PathOf(entry, "a file's name", source);
        var path = new[] { written, written.Replace('\\', '/') }.FirstOrDefault(File.Exists)
            ?? throw entry.Place.Error($"there is no file {written}. Paths are taken from the problem file's folder.");
        return taken[key] = read(path);
    }
}
