using System.Diagnostics;
using System.Globalization;
using System.Runtime.Versioning;
using Tailsplit.Actors.Campaigns;

namespace Tailsplit.Cli.Tests.Clusters;

/// <summary>The scripts of cluster-config/, with stand-ins for Slurm's commands. .ci/check-slurm.py has the real ones.</summary>
[Collection(nameof(TestCluster))]
[UnsupportedOSPlatform("windows")]
public sealed class ScriptTests : IDisposable
{
    private readonly TestCluster cluster = new();

    public ScriptTests()
    {
        Directory.CreateDirectory(cluster["bin"]);
        Provide("tailsplit", "exec dotnet \"$PROGRAM\" \"$@\"");
        Provide("srun", "echo $$ > step.pid; while [ \"${1#--}\" != \"$1\" ]; do shift; done; exec \"$@\"");
        Provide("scancel", "kill -s HUP \"$(cat step.pid)\"");
        Provide("scontrol", "if [ \"$1\" = show ]; then echo \"$3\"; else echo \"$@\" >> scontrol.log; fi");
        Provide("squeue", "case $* in *%L) echo 1-12:00:00 ;; *%N) echo \"$SLURM_JOB_NODELIST\" ;; esac");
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
    public async Task TheSlurmScriptReplacesAKilledWorkerRequeuesResumesAndStaysCancelled()
    {
        var job = Submit();
        await cluster.UntilAsync("progress", () => WorkerTable.Read(cluster.Campaign, isRunning: true)?.MadeProgress is true);
        using (var worker = Process.GetProcessById(int.Parse(File.ReadAllText(cluster["step.pid"]), CultureInfo.InvariantCulture)))
        {
            await cluster.CausesAsync("joined", worker.Kill);
        }

        job.Signal("USR1");
        await job.ExitsAsync(75);
        await cluster.CausesAsync("Listening", () => job = Submit());
        job.Signal("TERM");
        await job.ExitsAsync(75);

        Assert.Equal(["requeue 42"], File.ReadAllLines(cluster["scontrol.log"]));
        Assert.Equal(2, Directory.GetFiles(cluster["campaign/logs"]).Length);
        Assert.Single(Directory.GetFiles(cluster[""], "node.key", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task AJobThatFinishesNothingBeforeItsLimitIsNotRequeuedAndRemovesAnEarlierJobsKey()
    {
        Provide("srun", "exit 1");
        Provide("squeue", "case $* in *%L) until [ -e campaign/workers.json ]; do sleep 0.1; done; echo 4:59 ;; esac");
        File.WriteAllText(Path.Combine(Directory.CreateDirectory(cluster["campaign/.cluster-41"]).FullName, "node.key"), "");

        var job = Submit();

        await job.ExitsAsync(1);
        Assert.Contains("finished nothing", job.Errors, StringComparison.Ordinal);
        Assert.Equal(RunStatus.Stopped, Simulation.Status(cluster.Campaign).Status);
        Assert.False(File.Exists(cluster["scontrol.log"]));
        Assert.Single(Directory.GetFiles(cluster[""], "node.key", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task TheToolPrintsTheSlurmScript() =>
        Assert.Equal(
            File.ReadAllText(Path.Combine(Reference.Root, "cluster-config", "slurm.sbatch")),
            (await Scratch.CallAsync("cluster", "script")).Output
        );

    private NodeProcess Submit() => Start("slurm.sbatch", cluster.ProblemFile, cluster.Campaign, "--replicates", "1000000");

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
                    ["SLURM_JOB_NODELIST"] = "node1",
                    ["SAVE_SECONDS"] = "300",
                },
            }
        );
}
