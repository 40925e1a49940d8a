using OxyPlot;

namespace Tailsplit.Reports.Figures;

/// <summary>Colours that differ in lightness too, so they survive grey print and colour blindness.</summary>
internal static class Palette
{
    public static OxyColor Main { get; } = OxyColor.FromRgb(0x14, 0x4F, 0x8C);

    public static OxyColor Faint { get; } = OxyColor.FromAColor(110, Main);

    public static OxyColor Bar { get; } = OxyColor.FromRgb(0x5B, 0x8D, 0xC0);

    public static OxyColor Band { get; } = OxyColor.FromRgb(0xC3, 0xD8, 0xEE);

    public static OxyColor Accent { get; } = OxyColor.FromRgb(0xD5, 0x5E, 0x00);

    public static OxyColor SecondBar { get; } = OxyColor.FromRgb(0xF2, 0xB8, 0x80);

    public static OxyColor Control { get; } = OxyColor.FromRgb(0x1C, 0x21, 0x28);

    public static OxyColor Aside { get; } = OxyColor.FromRgb(0xA6, 0xA6, 0xA6);

    public static OxyColor Rule { get; } = OxyColor.FromRgb(0x88, 0x88, 0x88);

    public static OxyColor Grid { get; } = OxyColor.FromRgb(0xEA, 0xEA, 0xEA);
}
