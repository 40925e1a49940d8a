using Tailsplit.Actors.Campaigns;
using Tailsplit.Cli.Commands;
using Tailsplit.Cli.Output;
using Tailsplit.Formulas;
using Tailsplit.Specification;

namespace Tailsplit.Cli;

/// <summary>
/// A <c>run --resume</c> onto a campaign that exists. Whatever it gives takes effect, agrees with the campaign, or is refused.
/// </summary>
internal static class Resubmission
{
    /// <returns>The folder, if it holds a campaign.</returns>
    public static string? Existing(string? folder) =>
        folder is null ? throw new ProblemException("--resume: it needs --out, to know which campaign is meant.")
        : File.Exists(new Layout(folder).Origin) ? folder
        : null;

    /// <summary>The options of the resume that the run stands for.</summary>
    /// <exception cref="ProblemException">Something else differs from what the campaign began with.</exception>
    public static RunOptions Options(string folder, Problem problem, MethodSettings given, RunOptions options)
    {
        var campaign = new Recovery(folder).Latest;
        var (was, now) = (campaign.Problem, problem.Spec.Source);
        var advice = $"Go on without the change, or choose another folder than {folder}.";
        void Require(string flag, string? value, string? before)
        {
            if (value is not null && value != before)
            {
                throw Place
                    .Whole(flag, value)
                    .Error(
                        $"the campaign began {(before is null ? "without this" : $"with {before}")}, and its work depends on that. {advice}"
                    );
            }
        }

        if (
            now.Text != was.Text
            || now.Probability != was.Probability
            || (problem.Spec.Model is not null && now.Directory != was.Directory)
        )
        {
            throw new ProblemException(
                $"{now.FileName}: the campaign began with another problem, or before this one was changed or moved; it keeps a copy in "
                    + $"{new Layout(folder).Problem}. 'tailsplit resume' goes on with that. For this one, choose another folder."
            );
        }

        Require("--importance", now.Importance, was.Importance);
        foreach (var (name, value) in now.Parameters ?? new Dictionary<string, string>())
        {
            Require("--set", $"{name}={value}", was.Parameters?.GetValueOrDefault(name) is { } before ? $"{name}={before}" : null);
        }

        var flags = SettingsReader.AsFlags(given);
        var (resolved, first) = (
            SettingsReader.AsFlags(Simulation.Resolve(problem, given)),
            SettingsReader.AsFlags(campaign.PilotSettings)
        );
        foreach (var key in flags.Keys.Except(ResumeCommand.Keys))
        {
            Require(SettingsReader.FlagOf(key), resolved.GetValueOrDefault(key), first.GetValueOrDefault(key));
        }

        var changes = flags.Where(flag => ResumeCommand.Keys.Contains(flag.Key)).ToArray();
        return options with
        {
            Method = SettingsReader.ReadFlags(changes, new Scope()),
            Command = Shell.Line(["resume", folder, .. changes.SelectMany(flag => new[] { SettingsReader.FlagOf(flag.Key), flag.Value })]),
        };
    }
}
