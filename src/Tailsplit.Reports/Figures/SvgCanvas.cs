using System.Text;
using OxyPlot;
using Tailsplit.Reports.Text;

namespace Tailsplit.Reports.Figures;

/// <summary>Renders a plot as SVG that scales, and that can share a page with others.</summary>
internal static class SvgCanvas
{
    // At a journal column's 85 mm, 14-unit text is about 7 points.
    private const int Width = 500;
    private const int Height = 350;

    public static string Draw(PlotModel model, string id, string description)
    {
        using var bytes = new MemoryStream();

        // The workaround puts text on its baseline, which SVG converters agree on. The lift leaves room for descenders.
        SvgExporter.Export(
            model,
            bytes,
            Width,
            Height,
            isDocument: false,
            new HelveticaMetrics(),
            useVerticalTextAlignmentWorkaround: true
        );
        var svg = Encoding.UTF8.GetString(bytes.ToArray());
        var content = svg[(svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..]
            .Replace("<text ", "<text dy=\"-3\" ")
            .Replace("<clipPath id=\"", $"<clipPath id=\"{id}-")
            .Replace("clip-path=\"url(#", $"clip-path=\"url(#{id}-");

        // OxyPlot would place an exponent by measured widths, which another font upsets. Each ends its label.
        content = Numbers.RaiseExponents(content, "<tspan dy=\"-5\" font-size=\"10.5\">", "</tspan>");
        return FormattableString.Invariant(
            $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{Width}" height="{Height}" viewBox="0 0 {Width} {Height}"
              role="img" aria-label="{UserText.Escape(description)}">{content}

            """
        );
    }

    /// <summary>OxyPlot's metrics are for PDF points, and give no width to Greek letters or the minus sign.</summary>
    private sealed class HelveticaMetrics() : PdfRenderContext(Width, Height, OxyColors.White)
    {
        private const double UnitsPerPoint = 96.0 / 72;

        /// <summary>
        /// A legend is clipped to its measured size, and DejaVu, which stands in for a missing Helvetica, is this much wider.
        /// </summary>
        private const double WidestFont = 1.16;

        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
        {
            var latin = Array.ConvertAll(Numbers.RaiseExponents(text, "", "").ToCharArray(), letter => letter > 0xFF ? '0' : letter);
            var size = base.MeasureText(new string(latin), "Arial", fontSize * UnitsPerPoint, fontWeight);
            return fontSize == Chart.LegendFontSize ? new OxySize(size.Width * WidestFont, size.Height) : size;
        }
    }
}
