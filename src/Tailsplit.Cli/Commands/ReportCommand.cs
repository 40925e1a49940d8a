using System.CommandLine;
using Tailsplit.Cli.Flags;
using Tailsplit.Cli.Output;

namespace Tailsplit.Cli.Commands;

internal static class ReportCommand
{
    public static Command Create(Terminal terminal)
    {
        var campaign = Flag.Campaign();
        var command = new ExplainedCommand(
            "report",
            "Write a campaign's report.html and exports again.",
            "tailsplit report tailsplit-runs/p-1"
        )
        {
            campaign,
        };
        command.SetAction(parsed =>
        {
            var folder = parsed.GetRequiredValue(campaign);
            RunCommandContext.WriteReport(folder);
            terminal.Print(Path.Combine(folder, "report.html"));
        });
        return command;
    }
}
