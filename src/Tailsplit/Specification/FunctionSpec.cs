using System.Text;
using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification;

/// <summary>How a program that is a function of <c>[random]</c> is given its inputs.</summary>
/// <param name="Batch">The most evaluations in one call.</param>
/// <param name="Templates">Each file's path within a call's folder, and its bytes as Latin-1 text, so that any encoding is kept.</param>
internal sealed record FunctionSpec(int Batch, IReadOnlyList<(string Path, Place Text)> Templates)
{
    public const string InputsName = "inputs.csv";
    private const int LargestBatch = 1_000_000;

    private static readonly string[] OwnKeys = ["batch", "templates"];
    private static readonly string[] StateKeys = ["start", "keep", "history"];

    /// <summary>Whether a file with a <c>command</c> asks a static question of it.</summary>
    public static bool IsAsked(Table root) =>
        root["random"] is not null
        && root["process"] is null
        && (root["model"] as Table)?["command"] is not null
        && (root["event"] as Table) is var table
        && (table?["kind"] ?? table?["horizon"] ?? table?["stop"]) is null;

    /// <summary>Null for a program that advances a state.</summary>
    public static FunctionSpec? Read(Table root, Scope scope, Attachments attachments)
    {
        var (table, isAsked) = ((Table)root["model"]!, IsAsked(root));
        if ((isAsked ? StateKeys : OwnKeys).Select(table.Find).FirstOrDefault(key => key is not null) is { } stray)
        {
            throw stray.Place.Error(
                isAsked
                    ? $"'{stray.Key}' belongs to a program that advances a state. With [random], list its input files in 'templates'."
                    : $"'{stray.Key}' belongs to a program that is a function of [random]."
            );
        }

        var batch = table["batch"]?.Whole(scope, "batch", 1, LargestBatch) ?? 1;
        var templates = new List<(string Path, Place Text)>();
        foreach (var entry in table["templates"] is { } given ? (given as ListEntry)?.Items ?? [given] : [])
        {
            var path = PathWithin(entry.AsText("a template").Replace('\\', '/'));
            var text = attachments.Take(entry, "", file => ReadBytes(file, entry.Place));
            templates.Add(
                batch > 1 ? throw entry.Place.Error("a template holds one evaluation, so it needs batch = 1.")
                : path is InputsName or "outputs.txt" || templates.Exists(other => other.Path == path)
                    ? throw entry.Place.Error($"a call's folder has another file called {path}.")
                : (path, Place.Whole(path, text))
            );
        }

        return isAsked ? new FunctionSpec(batch, templates) : null;
    }

    /// <summary>A file below the problem's folder keeps its place, and any other goes at the top.</summary>
    private static string PathWithin(string written) =>
        Path.IsPathRooted(written) || written.Split('/').Contains("..")
            ? Path.GetFileName(written)
            : string.Join('/', written.Split('/').Where(part => part is not ("" or ".")));

    private static string ReadBytes(string file, Place place) =>
        TextFile.ReadBytes(file) is var bytes && bytes is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..]
            ? throw place.Error($"{file} is saved as UTF-16. Save it as UTF-8, or as the program's own 8-bit text.")
            : Encoding.Latin1.GetString(bytes);
}
