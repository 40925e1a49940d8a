using System.CommandLine;
using Tailsplit.Cli.Flags;
using Tailsplit.Cli.Output;
using Tailsplit.Composition;
using Tailsplit.Models.Program;

namespace Tailsplit.Cli.Commands;

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExplainedCommand(
            "check",
            "Validate a problem, and say what was understood.",
            "tailsplit check p.toml",
            "tailsplit check p.toml --set level=14 --method fixed-effort"
        );
        var (file, method, json) = (new ProblemFlags(command), new MethodFlags(command), Flag.Json());
        command.Add(json);
        command.SetAction(parsed =>
        {
            var problem = file.Load(parsed);
            var outline = Outline.Of(problem, Planner.Resolve(problem, method.Read(parsed, problem)));
            if (problem.Program is { } program)
            {
                using var signals = new StopSignals();
                outline.Trial = ProgramTrial.Run(program, signals.Token);
            }

            terminal.Print(parsed.GetValue(json) ? outline.ToJson() : outline.ToText(terminal.HasColour), isSafe: true);
        });
        return command;
    }
}
