namespace Tailsplit.Cli.Output;

/// <summary>Command lines that can be pasted into a POSIX shell.</summary>
internal static class Shell
{
    public static string Line(params IEnumerable<string> words) => string.Join(' ', words.Select(Quote).Prepend("tailsplit"));

    public static string Quote(string word) =>
        word.Length > 0 && word[0] != '=' && word.All(letter => char.IsLetterOrDigit(letter) || "-_./=:,+@%".Contains(letter))
            ? word
            : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
