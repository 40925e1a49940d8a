using Tailsplit.Actors.Campaigns;
using Tailsplit.Reports;

namespace Tailsplit.Cli;

/// <summary>The folder of a new campaign: the user's, or the next of tailsplit-runs/NAME-1, NAME-2 and so on.</summary>
internal static class NewFolder
{
    private const string Parent = "tailsplit-runs";

    /// <summary>Makes the folder. Runs that start together, as in a job array, each get their own.</summary>
    public static string Claim(string problemFile)
    {
        var name = string.Concat(
                Path.GetFileNameWithoutExtension(problemFile).Take(40).Select(letter => char.IsLetterOrDigit(letter) ? letter : '-')
            )
            .Trim('-');
        var stem = Path.Combine(Parent, name.Length > 0 ? name : "run");
        try
        {
            var numbers = Directory
                .CreateDirectory(Parent)
                .EnumerateFileSystemInfos($"{Path.GetFileName(stem)}-*")
                .Select(entry => int.TryParse(entry.Name.AsSpan(Path.GetFileName(stem).Length + 1), out var number) ? number : 0);
            for (var number = numbers.Append(0).Max() + 1L; ; number++)
            {
                if (TryClaim($"{stem}-{number}"))
                {
                    return $"{stem}-{number}";
                }
            }
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new ProblemException($"{Parent}: cannot make the campaign's folder: {fault.Message} Choose another with --out.");
        }
    }

    /// <summary>A folder that the user chose, unless the report would replace a file of theirs in it.</summary>
    public static string Accept(string folder) =>
        !File.Exists(new Layout(folder).Origin) && Report.Files.FirstOrDefault(name => Path.Exists(Path.Combine(folder, name))) is { } taken
            ? throw new ProblemException($"{folder}: a campaign here would overwrite {taken}. Choose another folder.")
            : folder;

    /// <summary>Removes the folder if no campaign was begun in it.</summary>
    public static void Release(string folder)
    {
        var layout = new Layout(folder);
        if (!File.Exists(layout.Origin))
        {
            Files.Try(() =>
            {
                File.Delete(layout.Lock);
                Directory.Delete(folder);
            });
        }
    }

    private static bool TryClaim(string folder)
    {
        var marker = new Layout(folder).Lock;
        Directory.CreateDirectory(folder);
        try
        {
            // Making a folder succeeds if it exists, so it takes a file to find who came first.
            File.Open(marker, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite).Dispose();
            return true;
        }
        catch (IOException) when (File.Exists(marker))
        {
            return false;
        }
    }
}
