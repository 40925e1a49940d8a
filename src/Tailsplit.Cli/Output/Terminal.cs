using System.Text;
using Tailsplit.Reports.Text;

namespace Tailsplit.Cli.Output;

/// <summary>Standard output, for the result, and standard error, for everything else.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error)
{
    /// <summary>Whether someone is watching standard error, so that progress can be redrawn in place.</summary>
    public bool IsLive { get; init; }

    /// <summary>Whether progress may be in colour.</summary>
    public bool AllowsColour { get; init; }

    /// <summary>Whether standard output may be in colour.</summary>
    public bool HasColour { get; init; }

    public static Terminal OfProcess()
    {
        var (isLive, allowsColour) = Abilities(Environment.GetEnvironmentVariable);
        if (OperatingSystem.IsWindows())
        {
            Console.OutputEncoding = new UTF8Encoding(false);
        }

        return new Terminal(Writer(Console.OpenStandardOutput()), Writer(Console.OpenStandardError()))
        {
            IsLive = isLive && !Console.IsErrorRedirected,
            AllowsColour = allowsColour,
            HasColour =
                allowsColour
                && !Console.IsOutputRedirected
                && (!OperatingSystem.IsWindows() || Environment.GetEnvironmentVariable("WT_SESSION") is not null),
        };
    }

    /// <summary>What the environment lets a terminal do.</summary>
    public static (bool IsLive, bool AllowsColour) Abilities(Func<string, string?> variable)
    {
        var isDumb = variable("TERM") == "dumb";
        return (!isDumb && variable("SLURM_JOB_ID") is null or "", !isDumb && variable("NO_COLOR") is null or "");
    }

    /// <summary>Text with nothing in it that a terminal would obey.</summary>
    public static string Harmless(string text) =>
        UserText.Printable(text.Replace("\r\n", "\n", StringComparison.Ordinal)).Replace('\r', ' ');

    /// <summary>Writes to standard output.</summary>
    /// <param name="text">One or more lines.</param>
    /// <param name="isSafe">The text is JSON or a <see cref="Sheet"/>, whose only control codes are our own.</param>
    public void Print(string text, bool isSafe = false) => Out.WriteLine(isSafe ? text : Harmless(text));

    /// <summary>Writes to standard error. A run does not fail because nobody is listening.</summary>
    public void Tell(string text)
    {
        try
        {
            Error.WriteLine(Harmless(text));
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException) { }
    }

    // The console's own writers would follow the locale, and lose Greek names under LANG=C.
    private static TextWriter Writer(Stream stream) =>
        TextWriter.Synchronized(new StreamWriter(stream, new UTF8Encoding(false), 1 << 14) { AutoFlush = true });
}
