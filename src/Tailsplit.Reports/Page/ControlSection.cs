using Tailsplit.Estimation;

namespace Tailsplit.Reports.Page;

/// <summary>What a direct run counted, beside the campaign's curve.</summary>
internal static class ControlSection
{
    public static Html Render(ControlCurve? control)
    {
        if (control is null)
        {
            return Html.Empty;
        }

        var (count, chance) = control.Event;
        return Html.Join(
            Html.Of($"<p id=\"control\">The control run {Html.Code(control.File)} has the event in {count} of its "),
            Html.Of($"{control.Windows} windows: a probability of {chance.Probability}, with a 95% interval from "),
            Html.Of($"{Html.Range(chance.Interval)}. Its rows were taken to be {Html.Setting(control.RowSpacing)} apart.</p>\n"),
            Summary.Warnings("control-warnings", control.Warnings),
            Tables.Control(control.Points)
        );
    }
}
