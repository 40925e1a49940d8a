using System.Globalization;

namespace Tailsplit.Models.Program;

/// <summary>A call's share of one machine.</summary>
internal sealed record HostCores(string Host, int Cores);

/// <summary>Tells a call, and any launcher in it, which cores it has.</summary>
internal static class Placement
{
    /// <summary>These describe the worker's own job step, and an srun in a call would take them for its options.</summary>
    private static readonly string[] StepVariables =
    [
        "SLURM_CPU_BIND",
        "SLURM_CPUS_PER_TASK",
        "SLURM_DISTRIBUTION",
        "SLURM_MEM_BIND",
        "SLURM_NTASKS_PER_NODE",
    ];

    /// <summary>Slurm's name for this machine, if it has one, since that is the name that its launchers take.</summary>
    public static string ThisHost { get; } =
        Environment.GetEnvironmentVariable("SLURMD_NODENAME") is { Length: > 0 } node ? node : Environment.MachineName;

    /// <param name="environment">The call's variables.</param>
    /// <param name="cores">The problem's <c>cores</c>, if it gives any.</param>
    /// <param name="hosts">Where a coordinator has put them; null without a cluster.</param>
    public static void Describe(IDictionary<string, string?> environment, int? cores, IReadOnlyList<HostCores>? hosts)
    {
        var shares = hosts ?? [new HostCores(ThisHost, cores ?? 1)];
        var (count, nodes) = (Text(cores ?? 1), string.Join(',', shares.Select(share => share.Host)));
        environment["TAILSPLIT_CORES"] = count;
        environment["TAILSPLIT_NODES"] = nodes;
        environment["TAILSPLIT_HOSTS"] = string.Join(',', shares.Select(share => $"{share.Host}:{Text(share.Cores)}"));
        if (cores is not null)
        {
            environment["OMP_NUM_THREADS"] = count;
        }

        if (hosts is null || !environment.ContainsKey("SLURM_JOB_ID"))
        {
            return;
        }

        foreach (
            var name in environment.Keys.Where(name => StepVariables.Any(step => name.StartsWith(step, StringComparison.Ordinal))).ToArray()
        )
        {
            environment.Remove(name);
        }

        // To srun and mpirun, the call's share now looks like the whole job.
        environment["SLURM_NODELIST"] = environment["SLURM_JOB_NODELIST"] = nodes;
        environment["SLURM_NNODES"] = environment["SLURM_JOB_NUM_NODES"] = Text(shares.Count);
        environment["SLURM_NTASKS"] = environment["SLURM_NPROCS"] = count;
        environment["SLURM_TASKS_PER_NODE"] = environment["SLURM_JOB_CPUS_PER_NODE"] = string.Join(
            ',',
            shares.Select(share => Text(share.Cores))
        );
        environment["SLURM_EXACT"] = "1";
    }

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);
}
