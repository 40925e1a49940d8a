using System.CommandLine;
using Tailsplit.Actors.Clusters;
using Tailsplit.Cli.Flags;
using Tailsplit.Cli.Output;

namespace Tailsplit.Cli.Commands;

internal static class WorkerCommand
{
    public static Command Create(Terminal terminal)
    {
        var cluster = new Option<string>("--cluster")
        {
            HelpName = "DIR",
            Description = "The folder that 'cluster init' wrote.",
            Required = true,
        };
        var host = new Option<string>("--host")
        {
            HelpName = "H",
            Description = "The name that other nodes call this one by. Default: its address on the way to the coordinator.",
        };
        var threads = Flag.Threads();
        var once = new Option<bool>("--once") { Description = "End when the run does, and wait for no other.", Arity = ArgumentArity.Zero };
        var maxWait = new Option<string>("--max-wait") { HelpName = "D", Description = "End after this long without a coordinator." };
        var command = new ExplainedCommand(
            "worker",
            "Compute for a cluster's coordinator until stopped.",
            "tailsplit worker --cluster cluster"
        )
        {
            cluster,
            host,
            threads,
            once,
            maxWait,
        };
        command.SetAction(
            async (parsed, _) =>
            {
                using var signals = new StopSignals();
                await new WorkerProcess(parsed.GetRequiredValue(cluster), parsed.GetValue(host), Flag.Whole(parsed, threads), terminal.Tell)
                {
                    Once = parsed.GetValue(once),
                    MaxWait = Flag.Duration(parsed, maxWait),
                }.RunAsync(signals.Token);
            }
        );
        return command;
    }
}
