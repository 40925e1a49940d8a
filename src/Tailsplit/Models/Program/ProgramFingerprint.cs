using System.Security.Cryptography;
using System.Text;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>What a program and its starts were when a campaign began, and what has been wrong with them since.</summary>
/// <param name="Digests">For each file of code and each start, by its name in messages.</param>
/// <param name="Empty">The starts that have held no state.</param>
/// <param name="Changed">The names whose digests a resume has found to differ.</param>
internal sealed record ProgramFingerprint(IReadOnlyDictionary<string, string> Digests, string[] Empty, string[] Changed)
{
    private const int MostNamed = 3;
    private const int BlockBytes = 64 << 10;

    /// <summary>Of a larger restart file only this many evenly spaced blocks are read, since a control run's can fill terabytes.</summary>
    private const int MostBlocks = 256;

    /// <summary>What tools and people leave in a folder, which is no state.</summary>
    private static readonly string[] Litter =
    [
        ".gitkeep",
        ".gitignore",
        ".keep",
        ".ds_store",
        "thumbs.db",
        "desktop.ini",
        "readme",
        "readme.md",
        "readme.txt",
    ];

    public IEnumerable<Warning> Warnings => new[] { EmptyStart(Empty), ModelChanged() }.OfType<Warning>();

    /// <exception cref="ProblemException">A start cannot be read.</exception>
    public static ProgramFingerprint Take(ExternalProgram program)
    {
        var (spec, digests) = (program.Spec, new Dictionary<string, string>());
        foreach (var (argument, file) in program.Code)
        {
            digests[argument] = DigestOfCode(file);
        }

        foreach (var start in spec.Starts.DistinctBy(start => start.Path))
        {
            digests[$"the start {NameOf(start, spec)}"] = Reading(start, () => Digest(StateOf(start, program), MostBlocks));
        }

        foreach (var start in spec.Starts.Where(start => start.Pattern is not null).DistinctBy(start => start.Pattern))
        {
            var matches = Reading(start, () => StartFolders.Matches(start.Pattern!, spec.Directory));
            digests[$"the list of folders that {start.Pattern} matches (the campaign keeps to its first list)"] = Digest(
                matches.Select(folder => (folder, (string?)null)),
                0
            );
        }

        return new ProgramFingerprint(digests, EmptyStarts(program), []);
    }

    /// <summary>The warning for starts that hold no state, if any do. It reads no file's content.</summary>
    public static Warning? EmptyStart(ExternalProgram program) => EmptyStart(EmptyStarts(program));

    /// <summary>This with what a resume finds. A change stays on record even if it is undone, since calls were made with it.</summary>
    public ProgramFingerprint Seeing(ProgramFingerprint now) =>
        this with
        {
            Empty = [.. Empty.Union(now.Empty)],
            Changed =
            [
                .. Changed.Union(
                    Digests
                        .Keys.Union(now.Digests.Keys)
                        .Where(name => Digests.GetValueOrDefault(name) != now.Digests.GetValueOrDefault(name))
                ),
            ],
        };

    private static Warning? EmptyStart(string[] empty) =>
        empty.Length == 0
            ? null
            : new Warning(
                "empty-start",
                $"There is no state in the start {(empty.Length == 1 ? "folder" : "folders")} {Listed(empty)}, "
                    + "so the particles from there start cold. "
                    + "Put the restart files there, or leave it out of 'start', and begin a new campaign. "
                    + "If a cold start is meant, give no 'start'."
            );

    private static string[] EmptyStarts(ExternalProgram program)
    {
        static bool HoldsState((string Name, string? File) each)
        {
            if (Litter.Contains(Path.GetFileName(each.Name).ToLowerInvariant()))
            {
                return false;
            }

            using var file = File.OpenHandle(each.File!);
            return RandomAccess.GetLength(file) > 0;
        }

        return
        [
            .. program
                .Spec.Starts.Where(start => !Reading(start, () => StateOf(start, program).Any(HoldsState)))
                .Select(start => NameOf(start, program.Spec))
                .Distinct(),
        ];
    }

    private static string NameOf(StartFolder start, ProgramSpec spec) => Path.GetRelativePath(spec.Directory, start.Path);

    private static string Listed(string[] names) =>
        string.Join(", ", names.Take(MostNamed)) + (names.Length > MostNamed ? $" and {names.Length - MostNamed} more" : "");

    private static IEnumerable<(string Name, string? File)> StateOf(StartFolder start, ExternalProgram program) =>
        StateFiles
            .Within(start.Path, followLinks: true)
            .Where(file => file.Info is FileInfo && program.Keeps(file.Path))
            .OrderBy(file => file.Path, StringComparer.Ordinal)
            .Select(file => (file.Path, (string?)file.Info.FullName));

    private static T Reading<T>(StartFolder start, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception fault) when (StateFiles.IsFault(fault))
        {
            throw start.Place.Error($"cannot read {start.Path}: {fault.Message}");
        }
    }

    /// <summary>A site's program may be one that can be run but not read.</summary>
    private static string DigestOfCode(string file)
    {
        try
        {
            return Digest([("", file)], int.MaxValue);
        }
        catch (Exception fault) when (StateFiles.IsFault(fault))
        {
            return FormattableString.Invariant($"{File.GetLastWriteTimeUtc(file):O}");
        }
    }

    private static string Digest(IEnumerable<(string Name, string? File)> files, int mostBlocks)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var block = new byte[BlockBytes];
        foreach (var (name, path) in files)
        {
            using var file = path is null ? null : File.OpenHandle(path, share: FileShare.ReadWrite);
            var length = file is null ? 0 : RandomAccess.GetLength(file);
            hash.AppendData(Encoding.UTF8.GetBytes(FormattableString.Invariant($"{name}\0{length}\0")));
            var blocks = (length + BlockBytes - 1) / BlockBytes;
            var read = Math.Min(blocks, mostBlocks);
            for (var index = 0L; index < read; index++)
            {
                hash.AppendData(block, 0, RandomAccess.Read(file!, block, index * (blocks - 1) / Math.Max(1, read - 1) * BlockBytes));
            }
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset().AsSpan(0, sizeof(ulong)));
    }

    private Warning? ModelChanged() =>
        Changed.Length == 0
            ? null
            : new Warning(
                "model-changed",
                $"A resume found changes since the campaign began, in {Listed(Changed)}. The estimate mixes calls from before and after. "
                    + "That is harmless if the model's behaviour and its starts' states are the same; if not, begin a new campaign."
            );
}
