using System.CommandLine;
using System.Diagnostics;
using Tailsplit.Cli.Flags;
using Tailsplit.Cli.Output;
using Tailsplit.Composition;
using Tailsplit.Models.Program;
using Tailsplit.Models.Program.Static;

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
            var settings = Planner.Resolve(problem, method.Read(parsed, problem));
            var outline = Outline.Of(problem, settings);
            if (problem.Program is LimitStateModels function)
            {
                using var signals = new StopSignals();
                outline.AtMedians = function.TryAtMedians(signals.Token);
            }
            else if (problem.Program is { } program)
            {
                using var signals = new StopSignals();
                Try(program, settings.Budget, outline, terminal, signals.Token);
            }

            terminal.Print(parsed.GetValue(json) ? outline.ToJson() : outline.ToText(terminal.HasColour), isSafe: true);
        });
        return command;
    }

    private static void Try(ProgramModels program, long? budget, Outline outline, Terminal terminal, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        var trial = outline.Trial = ProgramTrial.Run(program, cancellation);
        var calls = ProgramProbe.CallsFor(budget, trial.Calls);
        outline.NotProbed =
            trial.Warnings.Any(warning => warning.Code is "seed-ignored" or "no-state")
                ? "Memory and parting are measured once the warning below is put right."
            : calls == 0
                ? "Measuring memory and parting takes a budget of "
                    + $"{ProgramProbe.PartsOfBudget * (ProgramProbe.FewestCalls + trial.Calls)} or more."
            : null;
        if (outline.NotProbed is not null)
        {
            return;
        }

        var seconds = Stopwatch.GetElapsedTime(started).TotalSeconds / trial.Calls * calls;
        terminal.Tell($"Measuring memory and parting in {calls} more calls, about {Figures.Duration(seconds)}. Ctrl-C skips that.");
        try
        {
            outline.Probe = ProgramProbe.Run(program, calls, cancellation);
        }
        catch (OperationCanceledException)
        {
            outline.NotProbed = "Those that measure memory and parting were stopped, and are not counted.";
        }
    }
}
