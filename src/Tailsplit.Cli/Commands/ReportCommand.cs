using System.CommandLine;
using Tailsplit.Cli.Flags;
using Tailsplit.Cli.Output;
using Tailsplit.Composition;
using Tailsplit.Estimation;
using Tailsplit.Formulas;
using Tailsplit.Reports.Text;

namespace Tailsplit.Cli.Commands;

internal static class ReportCommand
{
    public static Command Create(Terminal terminal)
    {
        var campaign = Flag.Campaign();
        var control = new Option<string>("--control")
        {
            HelpName = "FILE",
            Description = "A direct run's outputs. Adds the curve that is counted in them.",
        };
        var command = new ExplainedCommand(
            "report",
            "Write a campaign's report.html and exports again.",
            "tailsplit report tailsplit-runs/p-1",
            "tailsplit report tailsplit-runs/p-1 --control control/outputs.txt"
        )
        {
            campaign,
            control,
        };
        command.SetAction(parsed =>
        {
            var folder = parsed.GetRequiredValue(campaign);
            var view = Simulation.Read(folder);
            var counted = parsed.GetValue(control) is { } file ? ControlCount.Of(Problem.From(view.Source).Spec, view.Result, file) : null;
            RunCommandContext.WriteReport(view, folder, counted);
            if (counted is not null)
            {
                terminal.Tell(Describe(counted));
            }

            terminal.Print(Path.Combine(folder, "report.html"));
        });
        return command;
    }

    private static string Describe(ControlCurve control)
    {
        var counted = control.Event.Curve;
        var sheet = new Sheet(hasColour: false).Paragraph(
            $"The control run has the event in {Numbers.Count(control.Event.Count)} of "
                + $"{Figures.Count(control.Windows, "window")}, with rows "
                + $"{Place.Number(control.RowSpacing)} apart: a probability of "
                + $"{Figures.Estimate(counted.Probability, counted.Interval)} ({Figures.Range(counted.Interval)})."
        );
        foreach (var warning in control.Warnings)
        {
            sheet.Gap().Paragraph($"Warning: {warning.Message} [{warning.Code}]");
        }

        return sheet.ToString();
    }
}
