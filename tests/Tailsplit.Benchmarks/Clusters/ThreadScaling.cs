using System.Globalization;
using Tailsplit.Composition;

namespace Tailsplit.Benchmarks.Clusters;

/// <summary>Two threads over one, for the whole process, and what the actors and the campaign add to the bare computation.</summary>
internal static class ThreadScaling
{
    public static async Task RunAsync(string[] arguments)
    {
        var seconds = arguments is [var first, ..] ? double.Parse(first, CultureInfo.InvariantCulture) : 30;
        using var bench = new Bench();
        Console.WriteLine(
            "| Problem | Replicates | One thread | Two threads | Ratio | CPU, no actors | CPU, one thread | CPU, two threads |"
        );
        Console.WriteLine("|---|---|---|---|---|---|---|---|");
        foreach (var name in arguments.Length > 1 ? arguments[1..] : ["climate", "brownian", "sinr"])
        {
            var replicates = await bench.ReplicatesForAsync(Bench.Example(name), seconds);
            string[] run = [.. Bench.Example(name), "--replicates", $"{replicates}", "--threads"];
            var (one, two) = (await bench.RunAsync([.. run, "1"]), await bench.RunAsync([.. run, "2"]));
            var before = Environment.CpuUsage.TotalTime;
            using var inline = new InlineRun(
                (name.Split(':') is [var example, var set] ? Reference.Of(example, set) : Reference.Of(name)).Load(),
                1
            );
            var estimate = inline.Estimate(new MethodSettings { Replicates = replicates }).Estimate;
            var bare = (Environment.CpuUsage.TotalTime - before).TotalSeconds;
            Console.WriteLine(
                one.Estimate != estimate || two.Estimate != estimate
                    ? throw new InvalidOperationException($"The digits of {name} differ.")
                    : $"| {name} | {replicates} | {one.Seconds:F1} s | {two.Seconds:F1} s | {one.Seconds / two.Seconds:F2} | "
                        + $"{bare:F1} s | {one.Cpu:F1} s | {two.Cpu:F1} s |"
            );
        }
    }
}
