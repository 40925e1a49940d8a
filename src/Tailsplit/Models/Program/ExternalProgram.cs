using System.IO.Enumeration;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>Finds a program and its starts on this machine, and says which of its files are its state.</summary>
internal sealed class ExternalProgram(ProgramSpec spec)
{
    private static readonly string[] Scripts =
    [
        ".sh",
        ".bash",
        ".csh",
        ".ksh",
        ".py",
        ".r",
        ".jl",
        ".pl",
        ".rb",
        ".js",
        ".m",
        ".awk",
        ".ps1",
        ".bat",
        ".cmd",
        ".exe",
        ".dll",
        ".jar",
    ];

    public ProgramSpec Spec => spec;

    /// <summary>
    /// The command with the program and any script found from the problem's folder. Other placeholders are left for each call.
    /// </summary>
    public IReadOnlyList<string> Command => field ??= [.. spec.Command.Select((argument, index) => Locate(argument.Text, index))];

    /// <summary>The executable and the scripts that the command names, each as written and as found.</summary>
    public IEnumerable<(string Argument, string File)> Code =>
        spec
            .Command.Zip(Command, (written, found) =>
                (Argument: written.Text, File: found.Replace("{problem_dir}", spec.Directory, StringComparison.Ordinal))
            )
            .Where(
                (each, index) =>
                    Path.IsPathRooted(each.File) && File.Exists(each.File) && (index == 0 || IsScript(each.File) || IsExecutable(each.File))
            );

    /// <summary>
    /// Whether a file, by its path within a call's folder, belongs to the state. Without 'keep', all but the history does.
    /// </summary>
    public bool Keeps(string path) =>
        path is not (OutputsFile.Name or CallStore.RecordName) && (spec.Keep.Count == 0 ? !IsHistory(path) : Matches(spec.Keep, path));

    public bool IsHistory(string path) => Matches(spec.History, path);

    public void Verify()
    {
        OpenSsl.Require();
        var (program, place) = (Command[0].Replace("{problem_dir}", spec.Directory, StringComparison.Ordinal), spec.Command[0].Place);
        if (!File.Exists(program) || !Path.IsPathRooted(program))
        {
            throw place.Error(
                $"there is no program '{spec.Command[0].Text}'{(program.Contains('/') ? "" : " on the PATH or")} from the problem "
                    + $"file's folder, {spec.Directory}."
                    + (
                        spec.Command[0].Text.Contains(' ')
                            ? " The command is a list of arguments, not a shell line: write [\"sh\", \"model.sh\"]."
                            : ""
                    )
            );
        }

        if (!OperatingSystem.IsWindows() && !IsExecutable(program))
        {
            throw place.Error(
                $"{program} may not be run. Allow that with chmod +x, or put its interpreter first, as in [\"sh\", \"model.sh\"]."
            );
        }

        foreach (var (folder, startPlace, pattern) in spec.Starts)
        {
            try
            {
                if (!Directory.Exists(folder))
                {
                    throw startPlace.Error(
                        $"there is no folder {folder}. "
                            + (
                                pattern is null
                                    ? "'start' names a folder of restart files, from the problem file's folder."
                                    : "The pattern matched it when the campaign began, and a campaign keeps its starts. Put it back."
                            )
                    );
                }

                if (
                    StateFiles.Within(folder, followLinks: true).Select(file => file.Path).ToArray() is [var first, ..] files
                    && spec.Keep.Count > 0
                    && !files.Any(Keeps)
                )
                {
                    throw startPlace.Error(
                        $"'keep' matches none of the files in {folder}, such as {first}, so every particle would start with no state."
                    );
                }
            }
            catch (Exception fault) when (StateFiles.IsFault(fault))
            {
                throw startPlace.Error($"cannot read {folder}: {fault.Message}");
            }
        }
    }

    private static bool IsScript(string file) => Scripts.Contains(Path.GetExtension(file).ToLowerInvariant());

    private static bool IsExecutable(string file) =>
        !OperatingSystem.IsWindows()
        && (File.GetUnixFileMode(file) & (UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute)) != 0;

    private string Locate(string argument, int index)
    {
        if (argument.Length == 0 || argument.Contains("{problem_dir}", StringComparison.Ordinal) || Path.IsPathRooted(argument))
        {
            return argument;
        }

        var beside = Path.GetFullPath(argument, spec.Directory);
        if (index == 0)
        {
            var onPath = (Environment.GetEnvironmentVariable("PATH") ?? "")
                .Split(Path.PathSeparator)
                .Where(Path.IsPathRooted)
                .Select(folder => Path.Join(folder, argument));
            return File.Exists(beside) || argument.Contains('/')
                ? beside
                : onPath
                    .Select(file => OperatingSystem.IsWindows() && !Path.HasExtension(file) ? file + ".exe" : file)
                    .FirstOrDefault(file => File.Exists(file) && (OperatingSystem.IsWindows() || IsExecutable(file)), argument);
        }

        // A data file's name must go on meaning the call's private copy, even if a file of that name lies beside the problem.
        var isCode = File.Exists(beside) && (IsScript(argument) || (argument.Contains('/') && IsExecutable(beside)));
        var isState =
            spec.Starts.Any(start => File.Exists(Path.Join(start.Path, argument)))
            && !argument.StartsWith("../", StringComparison.Ordinal)
            && Keeps(Path.GetRelativePath(".", argument));
        var isTemplate = spec.Function?.Templates.Any(template => template.Path == Path.GetRelativePath(".", argument)) == true;
        return isCode && !isState && !isTemplate ? beside : argument;
    }

    /// <summary>A pattern may name the file or a folder above it.</summary>
    private static bool Matches(IReadOnlyList<string> patterns, string path)
    {
        var parts = path.Split(Path.DirectorySeparatorChar);
        return patterns.Any(pattern =>
            parts
                .Index()
                .Any(part =>
                    FileSystemName.MatchesSimpleExpression(
                        pattern,
                        pattern.Contains('/') ? string.Join('/', parts[..(part.Index + 1)]) : part.Item,
                        ignoreCase: false
                    )
                )
        );
    }
}
