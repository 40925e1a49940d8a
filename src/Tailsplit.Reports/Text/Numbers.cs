using System.Globalization;

namespace Tailsplit.Reports.Text;

/// <summary>Numbers as a paper prints them. An exponent stands between two marks until <see cref="RaiseExponents"/> sets it.</summary>
internal static class Numbers
{
    public const int UsualDigits = 3;

    /// <summary>Enough for a number that the user typed.</summary>
    public const int SettingDigits = 6;

    // Unicode keeps these two for a program's own use, and UserText removes them from users' text.
    public const char ExponentStart = '\uFDD0';
    public const char ExponentEnd = '\uFDD1';

    public static string Format(double value, int digits = UsualDigits)
    {
        if (!double.IsFinite(value))
        {
            return double.IsNaN(value) ? "undefined"
                : value > 0 ? "∞"
                : "−∞";
        }

        var (mantissa, exponent) = Split(value, digits);
        return exponent is >= -3 and < 5 ? Plain(mantissa * Math.Pow(10, exponent)) : $"{Plain(mantissa)} × {PowerOfTen(exponent)}";
    }

    /// <summary>Shows every significant digit, final zeros too, since they say how well the value is known.</summary>
    public static string Measured(double value, int digits = UsualDigits)
    {
        if (value == 0 || !double.IsFinite(value))
        {
            return Format(value);
        }

        var (mantissa, exponent) = Split(value, digits);
        return exponent is >= -3 and < 5
            ? Fixed(mantissa * Math.Pow(10, exponent), digits - 1 - exponent)
            : $"{Fixed(mantissa, digits - 1)} × {PowerOfTen(exponent)}";
    }

    /// <summary>Formats a value that may be too small for a double.</summary>
    public static string FormatFromLog10(double log10)
    {
        var whole = (int)Math.Floor(log10);
        var (mantissa, carry) = Split(Math.Pow(10, log10 - whole), UsualDigits);
        return $"{Fixed(mantissa, UsualDigits - 1)} × {PowerOfTen(whole + carry)}";
    }

    public static string PowerOfTen(int exponent) => $"10{ExponentStart}{Plain(exponent)}{ExponentEnd}";

    public static string RaiseExponents(string text, string openingTag, string closingTag) =>
        text.Replace(ExponentStart.ToString(), openingTag).Replace(ExponentEnd.ToString(), closingTag);

    public static string Percent(double fraction) => Measured(100 * fraction, digits: fraction < 0.1 ? 2 : 3) + "%";

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>The significant digits that tell an interval's ends apart.</summary>
    public static int DigitsFor(Interval? interval)
    {
        if (interval is not { } ends || !(ends.High > ends.Low))
        {
            return UsualDigits;
        }

        var sizeOverWidth = Math.Max(Math.Abs(ends.Low), Math.Abs(ends.High)) / (ends.High - ends.Low);
        return Math.Clamp((int)Math.Ceiling(Math.Log10(sizeOverWidth)), UsualDigits - 1, 13) + 1;
    }

    private static (double Mantissa, int Exponent) Split(double value, int digits)
    {
        var parts = value.ToString(FormattableString.Invariant($"E{digits - 1}"), CultureInfo.InvariantCulture).Split('E');
        return (double.Parse(parts[0], CultureInfo.InvariantCulture), int.Parse(parts[1], CultureInfo.InvariantCulture));
    }

    private static string Fixed(double value, int decimals) =>
        value.ToString($"F{Math.Max(0, decimals)}", CultureInfo.InvariantCulture).Replace('-', '−');

    private static string Plain(double value) => value == 0 ? "0" : value.ToString("G14", CultureInfo.InvariantCulture).Replace('-', '−');
}
