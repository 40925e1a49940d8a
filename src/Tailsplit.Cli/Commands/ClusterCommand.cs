using System.CommandLine;
using Tailsplit.Actors.Clusters;
using Tailsplit.Cli.Output;

namespace Tailsplit.Cli.Commands;

internal static class ClusterCommand
{
    private const string Example = "tailsplit cluster init cluster --coordinator node01:7400";
    private const string ScriptExample = "tailsplit cluster script > slurm.sbatch";

    public static Command Create(Terminal terminal)
    {
        var folder = new Argument<string>("DIR") { Description = "Where the files go. Whoever can read them can join the cluster." };
        var coordinator = new Option<string>("--coordinator")
        {
            HelpName = "HOST:PORT",
            Description = "Where workers will call the coordinator.",
            Required = true,
        };
        var init = new ExplainedCommand("init", "Write a cluster's config and certificates.", Example) { folder, coordinator };
        init.SetAction(parsed =>
        {
            var path = parsed.GetRequiredValue(folder);
            ClusterFolder.Create(path, parsed.GetRequiredValue(coordinator));
            terminal.Print(
                $"""
                Wrote the cluster's files to {path}. Every node needs that folder.
                  On each worker:      {Shell.Line("worker", "--cluster", path)}
                  On the coordinator:  {Shell.Line("run", "FILE", "--cluster", path)}
                """
            );
        });
        var script = new ExplainedCommand("script", "Print the job script for Slurm.", ScriptExample);
        script.SetAction(_ =>
        {
            using var text = new StreamReader(typeof(ClusterCommand).Assembly.GetManifestResourceStream("slurm.sbatch")!);
            terminal.Print(text.ReadToEnd().TrimEnd());
        });
        return new ExplainedCommand("cluster", "Set up a cluster.", Example, ScriptExample) { init, script };
    }
}
