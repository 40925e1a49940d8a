using System.Globalization;
using Tailsplit.Reports.Text;

namespace Tailsplit.Cli.Output;

/// <summary>Numbers in plain ASCII, in a form that can be pasted into a program.</summary>
internal static class Figures
{
    /// <summary>Rounds to so many significant digits, and shows them all.</summary>
    public static string Number(double value, int digits = Numbers.UsualDigits)
    {
        if (value == 0 || !double.IsFinite(value))
        {
            return value == 0 ? "0" : value.ToString(CultureInfo.InvariantCulture);
        }

        var rounded = value.ToString($"e{digits - 1}", CultureInfo.InvariantCulture);
        var exponent = int.Parse(rounded.AsSpan(rounded.IndexOf('e') + 1), CultureInfo.InvariantCulture);
        return exponent is >= -3 and < 5
            ? double.Parse(rounded, CultureInfo.InvariantCulture)
                .ToString($"F{Math.Max(0, digits - 1 - exponent)}", CultureInfo.InvariantCulture)
            : FormattableString.Invariant($"{rounded[..rounded.IndexOf('e')]}e{exponent}");
    }

    /// <summary>With as many digits as tell the interval's ends apart.</summary>
    public static string Estimate(double value, Interval? interval) => Number(value, Numbers.DigitsFor(interval));

    public static string? Range(Interval? interval) =>
        interval is { } ends ? $"{Estimate(ends.Low, ends)} to {Estimate(ends.High, ends)}" : null;

    public static string Percent(double fraction) => Number(100 * fraction, fraction < 0.995 ? 2 : 3) + "%";

    public static string Count(long count, string noun) => $"{Numbers.Count(count)} {noun}{(count == 1 ? "" : "s")}";

    public static string Duration(double seconds) =>
        seconds switch
        {
            < 9.95 => FormattableString.Invariant($"{seconds:F1} s"),
            < 120 => FormattableString.Invariant($"{seconds:F0} s"),
            < 7200 => FormattableString.Invariant($"{seconds / 60:F0} min"),
            < 3 * 86_400 => FormattableString.Invariant($"{seconds / 3600:F1} h"),
            _ => FormattableString.Invariant($"{seconds / 86_400:N0} days"),
        };
}
