using System.CommandLine;
using Tailsplit.Cli.Flags;
using Tailsplit.Cli.Output;
using Tailsplit.Reports;

namespace Tailsplit.Cli.Commands;

internal static class RunCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExplainedCommand(
            "run",
            "Estimate the probability of a problem's event.",
            "tailsplit run p.toml",
            "tailsplit run p.toml --relative-error 0.005 --seed 1 --json",
            "tailsplit run p.toml --set level=14 --out level-14 --max-time 11h30m",
            "tailsplit run p.toml --cluster cluster --workers 8 --threads 0"
        );
        return Starting(command, terminal, (_, problem) => (problem, []));
    }

    /// <summary>
    /// Makes a command start a campaign, on the question that <paramref name="ask"/> makes of the file, with the words that repeat it.
    /// </summary>
    public static Command Starting(Command command, Terminal terminal, Func<ParseResult, Problem, (Problem Question, string[] Words)> ask)
    {
        var (file, method, where) = (new ProblemFlags(command), new MethodFlags(command), new RunFlags(command));
        var output = new Option<string>("--out")
        {
            HelpName = "DIR",
            Description = "The campaign's folder. Default: a new one under tailsplit-runs/.",
        };
        var resume = new Option<bool>("--resume")
        {
            Description = "Go on with the campaign in --out if there is one, so that a script can repeat its command.",
            Arity = ArgumentArity.Zero,
        };
        var json = Flag.Json();
        command.Add(output);
        command.Add(resume);
        command.Add(json);
        command.SetAction(
            async (parsed, _) =>
            {
                using var signals = new StopSignals();
                var options = where.Read(parsed);
                var (problem, words) = ask(parsed, file.Load(parsed));
                var given = method.Read(parsed, problem);
                if (parsed.GetValue(resume) && Resubmission.Existing(parsed.GetValue(output)) is { } begun)
                {
                    options = Resubmission.Options(begun, problem, given, options);
                    return await new RunCommandContext(terminal, begun, parsed.GetValue(json)).ResumeAsync(options, signals.Token);
                }

                var seed = Simulation.Resolve(problem, given).Seed;
                var line = Shell.Line([
                    command.Name,
                    .. file.Words(parsed),
                    .. words,
                    .. method.Words(parsed),
                    .. given.Seed is null ? ["--seed", $"{seed}"] : Array.Empty<string>(),
                ]);
                var folder = parsed.GetValue(output) is { } chosen
                    ? NewFolder.Accept(chosen)
                    : NewFolder.Claim(problem.Spec.Source.FileName);
                options = options with { Method = given with { Seed = seed }, Folder = folder, Command = line };
                try
                {
                    return await new RunCommandContext(terminal, folder, parsed.GetValue(json))
                    {
                        Provenance = new Provenance(problem.Spec.Source.Text, line),
                    }.RunAsync(progress =>
                        Simulation.RunAsync(problem, options with { Notify = progress.Notify }, progress, signals.Token)
                    );
                }
                catch (ProblemException) when (parsed.GetValue(output) is null)
                {
                    NewFolder.Release(folder);
                    throw;
                }
            }
        );
        return command;
    }
}
