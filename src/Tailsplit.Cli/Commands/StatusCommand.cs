using System.CommandLine;
using Tailsplit.Cli.Flags;
using Tailsplit.Cli.Output;

namespace Tailsplit.Cli.Commands;

internal static class StatusCommand
{
    public static Command Create(Terminal terminal)
    {
        var (campaign, json) = (Flag.Campaign(), Flag.Json());
        var command = new ExplainedCommand(
            "status",
            "Show a campaign's progress and its estimate so far.",
            "tailsplit status tailsplit-runs/p-1"
        )
        {
            campaign,
            json,
        };
        command.SetAction(parsed =>
        {
            var result = Simulation.Status(parsed.GetRequiredValue(campaign));
            terminal.Print(parsed.GetValue(json) ? result.ToJson() : Summary.Of(result, terminal.HasColour), isSafe: true);
        });
        return command;
    }
}
