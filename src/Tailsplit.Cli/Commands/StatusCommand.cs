using System.CommandLine;
using Tailsplit.Actors.Campaigns;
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
            "Show a campaign's progress, its estimate so far and its workers.",
            "tailsplit status tailsplit-runs/p-1"
        )
        {
            campaign,
            json,
        };
        command.SetAction(parsed =>
        {
            var folder = parsed.GetRequiredValue(campaign);
            var result = Simulation.Status(folder);
            var workers = WorkerTable.Read(folder, result.Status == RunStatus.Running);
            terminal.Print(
                parsed.GetValue(json)
                    ? WorkerList.AddTo(result.ToJson(), workers)
                    : $"{Summary.Of(result, terminal.HasColour)}\n\n{WorkerList.Of(workers, terminal.HasColour)}".TrimEnd(),
                isSafe: true
            );
        });
        return command;
    }
}
