using System.CommandLine;
using Tailsplit.Cli.Commands;
using Tailsplit.Cli.Output;

namespace Tailsplit.Cli;

/// <summary>Finds the command, runs it, and turns whatever goes wrong into a message and an exit code.</summary>
internal static class App
{
    public static async Task<int> RunAsync(string[] arguments, Terminal terminal)
    {
        try
        {
            var parsed = Root(terminal)
                .Parse(
                    arguments is [] ? ["--help"]
                        : arguments is ["help", .. var topic] ? [.. topic, "--help"]
                        : arguments,
                    new() { ResponseFileTokenReplacer = null }
                );
            Usage.RequireValid(parsed);
            return await parsed.InvokeAsync(
                new()
                {
                    Output = terminal.Out,
                    Error = terminal.Error,
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                }
            );
        }
        catch (Exception failure)
        {
            var (code, message) = Explain(failure);
            terminal.Tell(message);
            if (Environment.GetEnvironmentVariable("TAILSPLIT_TRACE") is { Length: > 0 })
            {
                terminal.Tell(failure.ToString());
            }

            return code;
        }
    }

    private static Command Root(Terminal terminal) =>
        Usage.Root(
            RunCommand.Create(terminal),
            ResumeCommand.Create(terminal),
            StatusCommand.Create(terminal),
            ReportCommand.Create(terminal),
            CheckCommand.Create(terminal),
            AdviseCommand.Create(terminal),
            ThresholdCommand.Create(terminal),
            ExampleCommand.Create(terminal),
            ClusterCommand.Create(terminal),
            WorkerCommand.Create(terminal)
        );

    private static (int Code, string Message) Explain(Exception failure) =>
        failure switch
        {
            AggregateException { InnerException: { } inner } => Explain(inner),
            ProblemException => (ExitCode.BadInput, failure.Message),
            SimulationException => (ExitCode.Failed, $"The run failed: {failure.Message}"),
            IOException or UnauthorizedAccessException => (ExitCode.Failed, $"tailsplit: {failure.Message}"),
            OperationCanceledException => (ExitCode.Stopped, "Stopped before there was an answer."),
            OutOfMemoryException => (ExitCode.Failed, "The run failed: memory ran out. Use fewer particles or threads, or a cluster."),
            _ => (
                ExitCode.Failed,
                $"Tailsplit {Versions.Release} met a fault of its own: {failure.Message} ({failure.GetType().Name}). "
                    + "Set TAILSPLIT_TRACE=1 to see where."
            ),
        };
}
