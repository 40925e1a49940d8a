using System.CommandLine;
using Tailsplit.Cli.Flags;
using Tailsplit.Cli.Output;
using Tailsplit.Composition;
using Tailsplit.Formulas;
using Tailsplit.Methods.Tuning.Advising;

namespace Tailsplit.Cli.Commands;

internal static class AdviseCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExplainedCommand(
            "advise",
            "Say where the variance comes from, and which levels to keep.",
            "tailsplit advise p.toml",
            "tailsplit advise p.toml --levels 0.5,1 --splits 2 --seed 1 --json"
        );
        var (file, method, where) = (new ProblemFlags(command), new MethodFlags(command), new RunFlags(command, keepsCampaign: false));
        var json = Flag.Json();
        command.Add(json);
        command.SetAction(
            async (parsed, _) =>
            {
                using var signals = new StopSignals();
                var (options, problem) = (where.Read(parsed), file.Load(parsed));
                var settings = Simulation.Resolve(problem, method.Read(parsed, problem));
                Planner.AdvisedMethod(problem, settings);
                Advice advice;
                await using (var progress = new ProgressDisplay(terminal, "Surveying the levels."))
                {
                    advice = await Simulation.StudyAsync(
                        problem,
                        settings,
                        trials => Planner.AdviseAsync(problem, settings, trials),
                        options,
                        progress,
                        signals.Token
                    );
                }

                terminal.Print(parsed.GetValue(json) ? advice.ToJson() : ToText(advice, problem, terminal.HasColour), isSafe: true);
                return ExitCode.Of(advice.Status);
            }
        );
        return command;
    }

    private static string ToText(Advice advice, Problem problem, bool hasColour)
    {
        var sheet = new Sheet(hasColour).Paragraph(problem.Title, Sheet.Tone.Strong);
        if (advice is { Current: { } now, Advised: { } advised, Ideal: { } ideal, Probability: { } probability })
        {
            string Share(double part, double whole) => FormattableString.Invariant($"{(whole > 0 ? 100 * part / whole : 0):F1}%");
            sheet.Table(
                [problem.Spec.Event.IsStatic ? "Time" : "Level", "Survival", "Splits", "Shape", "Position", "Cost", "Without", "Verdict"],
                advice.Levels.Select(level =>
                    new[]
                    {
                        level.At is { } at ? Place.Number(at) : "target",
                        Figures.Percent(level.Survival),
                        level.Splits is { } splits ? Figures.Number(splits) : "",
                        Share(level.Shape, now.Variance),
                        Share(level.Position, now.Variance),
                        Share(level.Cost, now.Cost),
                        level.WorkWithout is { } work ? $"x{Figures.Number(work)}" : "",
                        level.Keep is { } keep ? (keep ? "keep" : "delete") : "",
                    }
                )
            );
            sheet
                .Gap()
                .Paragraph(
                    "Shape and position are shares of the variance. 'Without' is what deleting that level alone does to variance x cost."
                )
                .Gap()
                .Row(
                    "Probability",
                    $"about {Figures.Number(probability, 2)}"
                        + $"{(problem.Spec.Event.HasCycles ? " that a cycle reaches the target" : "")}"
                )
                .Row(
                    "Variance",
                    $"particles x error^2 = {Figures.Number(now.Variance)}: shape {Figures.Number(now.Shape)}, "
                        + $"number and position {Figures.Number(now.Position)}"
                )
                .Row("Cost", $"{Figures.Number(now.Cost)} model steps for each starting particle")
                .Row("Error^2 x steps", $"{Figures.Number(now.Work, 2)} now, {Figures.Number(advised.Work, 2)} as advised")
                .Row(
                    "Optimal design",
                    $"{Figures.Count(ideal.Levels, "level")} with a splitting factor of {Figures.Number(ideal.Splits)}, "
                        + "if shapes were ideal and trials cost the same"
                )
                .Row("Survey", $"{Figures.Count(advice.ModelSteps, "model step")}, seed {advice.Seed}");
        }

        foreach (var sentence in advice.Sentences)
        {
            sheet.Gap().Paragraph(sentence);
        }

        if ((advice.BetterImportance?.Formula ?? advice.Importance) is { } formula)
        {
            sheet
                .Gap()
                .Paragraph(
                    advice.Importance is null
                        ? "The learned importance, for [event]:"
                        : "The levels are values of this importance, so put it in [event]:"
                )
                .Whole($"importance = \"{formula}\"");
        }

        return advice.MethodTable?.Split('\n').Aggregate(sheet.Gap(), (page, line) => page.Whole(line)).ToString() ?? sheet.ToString();
    }
}
