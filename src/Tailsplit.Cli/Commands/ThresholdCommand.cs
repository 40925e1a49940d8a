using System.CommandLine;
using System.Globalization;
using Tailsplit.Cli.Output;
using Tailsplit.Formulas;

namespace Tailsplit.Cli.Commands;

internal static class ThresholdCommand
{
    public static Command Create(Terminal terminal)
    {
        var probability = new Option<string>("--probability")
        {
            HelpName = "P",
            Description = "The probability with which the level is passed.",
            Required = true,
        };
        var command = new ExplainedCommand(
            "threshold",
            "Find the level that is passed with a given probability.",
            "tailsplit threshold p.toml --probability 1e-9",
            "tailsplit threshold p.toml --probability 1e-4 --relative-error 0.005 --json"
        );
        command.Add(probability);
        return RunCommand.Starting(command, terminal, (parsed, problem) =>
        {
            var text = parsed.GetRequiredValue(probability);
            return
                double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var wanted)
                && wanted is >= Problem.RarestLevel and <= Problem.CommonestLevel
                ? (problem.ForThreshold(wanted), [probability.Name, text])
                : throw Place.Whole(probability.Name, text).Error("give a number from 1e-300 to 0.99, such as 1e-9.");
        });
    }
}
