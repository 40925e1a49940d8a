using System.Text;
using Tailsplit.Reports.Text;

namespace Tailsplit.Reports.Exports;

/// <summary>Users' names as columns and variables, the same in every export.</summary>
internal static class ColumnNames
{
    // NetCDF allows 256 bytes, and a UTF-16 unit takes at most three.
    private const int MaxLength = 80;

    private static readonly string[] Reserved = ["path", "step", "replicate", "weight", "time", "measure", "restart_folder"];

    public static string[] For(IReadOnlyList<string> names)
    {
        var taken = new HashSet<string>(Reserved, StringComparer.Ordinal);
        var columns = new string[names.Count];

        // Names that can stay go first, so that a changed name never displaces one.
        for (var i = 0; i < names.Count; i++)
        {
            if (Legal(names[i]) == names[i] && taken.Add(names[i]))
            {
                columns[i] = names[i];
            }
        }

        for (var i = 0; i < names.Count; i++)
        {
            for (var candidate = Legal(names[i]); columns[i] is null; candidate += "_")
            {
                if (taken.Add(candidate))
                {
                    columns[i] = candidate;
                }
            }
        }

        return columns;
    }

    private static string Legal(string name)
    {
        var legal = new StringBuilder();
        foreach (var letter in UserText.Printable(name[..Math.Min(name.Length, MaxLength)]))
        {
            legal.Append(letter is '/' or '\uFFFD' || char.IsWhiteSpace(letter) ? '_' : letter);
        }

        // NetCDF refuses a leading sign, and a spreadsheet would run the name as a formula.
        var startsWell = legal.Length > 0 && (char.IsLetter(legal[0]) || legal[0] == '_');
        return startsWell ? legal.ToString() : "_" + legal;
    }
}
