using System.Diagnostics;
using System.Runtime.Versioning;

namespace Tailsplit.Cli.Tests.Clusters;

/// <summary>The scripts of cluster-config/, with stand-ins for Slurm's commands.</summary>
[Collection(nameof(TestCluster))]
[UnsupportedOSPlatform("windows")]
public sealed class ScriptTests : IDisposable
{
    private readonly TestCluster cluster = new();

    public ScriptTests()
    {
        Directory.CreateDirectory(cluster["bin"]);
        Provide("tailsplit", "exec dotnet \"$PROGRAM\" \"$@\"");
        Provide("srun", "while [ \"${1#--}\" != \"$1\" ]; do shift; done; exec \"$@\" --threads 1");
        Provide("scontrol", "echo \"$@\" >> scontrol.log");
    }

    public void Dispose() => cluster.Dispose();

    [Fact]
    public async Task TheLocalClusterScriptRunsOnItsWorkersAndLeavesNoKeyBehind()
    {
        var script = Start(
            "local-cluster.sh",
            "2",
            "run",
            cluster.ProblemFile,
            "--out",
            cluster.Campaign,
            "--seed",
            "3",
            "--replicates",
            "8"
        );

        await script.ExitsAsync(0);

        Assert.Equal(2, script.Errors.Split("Joined as").Length - 1);
        Assert.Equal(
            MethodCase.Inline(TestCluster.Walk, new() { Seed = 3, Replicates = 8 }),
            MethodCase.Digits(Simulation.Read(cluster.Campaign).Result)
        );
        Assert.Single(Directory.GetFiles(cluster[""], "node.key", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task TheSlurmScriptRequeuesAtTheTimeLimitResumesAndStaysCancelled()
    {
        foreach (var signal in new[] { "USR1", "TERM" })
        {
            NodeProcess? job = null;
            await cluster.CausesAsync("joined", () =>
                job = Start("slurm.sbatch", cluster.ProblemFile, cluster.Campaign, "--replicates", "1000000")
            );
            job!.Signal(signal);

            await job.ExitsAsync(75);

            Assert.Equal(["requeue 42"], File.ReadAllLines(cluster["scontrol.log"]));
        }

        Assert.Equal(2, Directory.GetFiles(cluster["campaign/logs"]).Length);
        Assert.Single(Directory.GetFiles(cluster[""], "node.key", SearchOption.AllDirectories));
    }

    private void Provide(string command, string body)
    {
        File.WriteAllText(cluster[$"bin/{command}"], $"#!/bin/sh\n{body}\n");
        File.SetUnixFileMode(cluster[$"bin/{command}"], UnixFileMode.UserRead | UnixFileMode.UserExecute);
    }

    private NodeProcess Start(string script, params string[] arguments) =>
        cluster.Start(
            new ProcessStartInfo("bash", [Path.Combine(Reference.Root, "cluster-config", script), .. arguments])
            {
                Environment =
                {
                    ["PATH"] = $"{cluster["bin"]}:{Environment.GetEnvironmentVariable("PATH")}",
                    ["PROGRAM"] = NodeProcess.Program,
                    ["TAILSPLIT"] = "tailsplit",
                    ["TMPDIR"] = cluster[""],
                    ["PORT"] = $"{cluster.Port}",
                    ["SLURMD_NODENAME"] = "127.0.0.1",
                    ["SLURM_CPUS_ON_NODE"] = "1",
                    ["SLURM_JOB_ID"] = "42",
                },
            }
        );
}
