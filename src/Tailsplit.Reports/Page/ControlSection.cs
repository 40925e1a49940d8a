using Tailsplit.Estimation;
using Tailsplit.Reports.Text;

namespace Tailsplit.Reports.Page;

/// <summary>What a direct run counted, beside the campaign's curve.</summary>
internal static class ControlSection
{
    public static Html Render(ControlCurve? control) =>
        control is null
            ? Html.Empty
            : Html.Join(
                Html.Of(
                    $"<p id=\"control\">The control run {Html.Code(control.File)} has the event in {control.Event.Count} of its "
                        + $"{control.Windows} "
                ),
                Html.Of($"windows: a probability of {control.Event.Curve.Probability}, with a 95% interval from "),
                Html.Of(
                    $"{Html.Range(control.Event.Curve.Interval)}. Its rows were taken to be {Html.Setting(control.RowSpacing)} apart.</p>\n"
                ),
                Summary.Warnings("control-warnings", control.Warnings),
                Tables.Control(control.Points)
            );
}
