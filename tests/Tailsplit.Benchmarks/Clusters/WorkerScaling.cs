using System.Globalization;

namespace Tailsplit.Benchmarks.Clusters;

/// <summary>Two one-thread worker processes over one, timed from the start of the coordinator's process to its end.</summary>
internal static class WorkerScaling
{
    public static async Task RunAsync(string[] arguments)
    {
        var seconds = arguments is [var first, ..] ? double.Parse(first, CultureInfo.InvariantCulture) : 90;
        var problem = Bench.Example(arguments is [_, var name] ? name : "climate");
        using var bench = new Bench();
        var replicates = await bench.ReplicatesForAsync(problem, seconds);
        Console.WriteLine("| Workers | Replicates | Time | Speed | Workers' CPU | Coordinator's CPU | Estimate |");
        Console.WriteLine("|---|---|---|---|---|---|---|");
        double? alone = null;
        for (var count = 1; count <= 2; count++)
        {
            bench.AddWorker();
            var run = await bench.RunAsync([.. problem, "--replicates", $"{replicates}", .. bench.OnWorkers]);
            alone ??= run.Seconds;
            Console.WriteLine(
                $"| {count} | {replicates} | {run.Seconds:F1} s | {alone / run.Seconds:F2} | {run.WorkersCpu:F1} s | {run.Cpu:F1} "
                    + $"s | {run.Estimate:R} |"
            );
        }
    }
}
