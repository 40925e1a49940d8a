using System.CommandLine;
using Tailsplit.Cli.Flags;
using Tailsplit.Cli.Output;

namespace Tailsplit.Cli.Commands;

internal static class ResumeCommand
{
    /// <summary>The keys of <c>[method]</c> that a resume can change.</summary>
    public static readonly string[] Keys = ["relative_error", "replicates", "budget"];

    public static Command Create(Terminal terminal)
    {
        var command = new ExplainedCommand(
            "resume",
            "Go on with a campaign, or take it to a finer precision.",
            "tailsplit resume tailsplit-runs/p-1",
            "tailsplit resume tailsplit-runs/p-1 --relative-error 0.005"
        );
        var (campaign, json) = (Flag.Campaign(), Flag.Json());
        var (method, where) = (new MethodFlags(command, Keys), new RunFlags(command));
        command.Add(campaign);
        command.Add(json);
        command.SetAction(
            async (parsed, _) =>
            {
                using var signals = new StopSignals();
                var folder = parsed.GetRequiredValue(campaign);
                var options = where.Read(parsed) with
                {
                    Method = method.Read(parsed),
                    Command = Shell.Line(["resume", folder, .. method.Words(parsed)]),
                };
                return await new RunCommandContext(terminal, folder, parsed.GetValue(json)).ResumeAsync(options, signals.Token);
            }
        );
        return command;
    }
}
