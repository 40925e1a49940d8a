using System.Diagnostics;
using Tailsplit.Benchmarks.Clusters;
using Tailsplit.Engine;
using Tailsplit.Numerics;

namespace Tailsplit.Benchmarks.Speed;

/// <summary>
/// What ten times the particles, variables or path length cost the whole program on one thread, and what a large state costs the compiler.
/// </summary>
internal static class Growth
{
    public static async Task RunAsync(string[] _)
    {
        using var bench = new Bench();
        async Task<Measured> MeasureAsync(string text, int particles, int replicates)
        {
            File.WriteAllText(bench.PathOf("grown.toml"), text);
            return await bench.RunAsync([
                bench.PathOf("grown.toml"),
                "--threads",
                "1",
                "--particles",
                $"{particles}",
                "--replicates",
                $"{replicates}",
            ]);
        }

        var idle = await MeasureAsync(Process(1, 1), 100, 2);
        Console.WriteLine(
            $"A tiny run takes {idle.Cpu:F1} CPU seconds and {idle.PeakBytes / 1e6:F0} MB; "
                + "the table counts only what a run takes beyond that."
        );
        Console.WriteLine();
        Console.WriteLine("| What grows | From, to | CPU seconds | Ratio | Memory, MB | Population, MB |");
        Console.WriteLine("|---|---|---|---|---|---|");
        async Task CompareAsync(string name, int size, int replicates, Func<int, (string Text, int Particles, int Variables)> grow)
        {
            var (small, large) = (grow(size), grow(10 * size));
            var (first, second) = (
                await MeasureAsync(small.Text, small.Particles, replicates),
                await MeasureAsync(large.Text, large.Particles, replicates)
            );
            double Megabytes((string Text, int Particles, int Variables) each) => each.Particles * (64 + (8.0 * each.Variables)) / 1e6;
            Console.WriteLine(
                $"| {name} | {size:N0}, {10 * size:N0} | {first.Cpu - idle.Cpu:F1}, "
                    + $"{second.Cpu - idle.Cpu:F1} | {(second.Cpu - idle.Cpu) / (first.Cpu - idle.Cpu):F1} "
                    + $"| {(first.PeakBytes - idle.PeakBytes) / 1e6:F0}, {(second.PeakBytes - idle.PeakBytes) / 1e6:F0} | "
                    + $"{Megabytes(small):F1}, {Megabytes(large):F1} |"
            );
        }

        await CompareAsync("Particles", 200_000, 6, particles => (Process(1, 1), particles, 1));
        await CompareAsync("Variables of a process", 100, 2, variables => (Process(variables, 1), 8_000, variables));
        await CompareAsync("Variables of a static problem", 100, 20, variables => (Static(variables), 10_000, variables));
        await CompareAsync("Steps in a path", 2_000, 6, steps => (Process(1, steps / 100), 10_000, 1));

        Console.WriteLine();
        Console.WriteLine("| Elements of the state | Reading and compiling |");
        Console.WriteLine("|---|---|");
        foreach (var variables in new[] { 10, 1000 })
        {
            Console.WriteLine(
                $"| {variables:N0} | {Enumerable.Range(0, 9).Select(_ => CompileSeconds(variables)).Order().ElementAt(4) * 1e3:F0} ms |"
            );
        }
    }

    /// <summary>The event is the same at every size and length, so that the levels are too.</summary>
    private static string Process(int variables, int length) =>
        $$"""
            [process]
            dt = {{0.01 / length}}
            [state]
            x = { size = {{variables}}, start = 0, drift = "-x + 0.1 * shift(x, 1)", noise = 1 }
            [event]
            target = "sum(x) / sqrt({{variables}}) >= 2.6"
            horizon = 1
            [method]
            name = "ams"
            """;

    private static string Static(int variables) =>
        $$"""
            [random]
            z = { distribution = "normal", mean = 0, sd = 1, size = {{variables}} }
            [event]
            target = "sum(z) > 5 * sqrt({{variables}})"
            [method]
            name = "subset"
            """;

    private static double CompileSeconds(int variables)
    {
        var clock = Stopwatch.StartNew();
        using var model = Problem
            .Parse(Process(variables, 1).Replace("horizon = 1", "horizon = 0.01", StringComparison.Ordinal))
            .CreateModel(new Scoring());
        using var block = new Block(model.Width, 0);
        new Launch(0, 1, new Begin(), Cull.None, new StreamKey(1), Traced: false).Run(model, block, CancellationToken.None);
        model.Advance(block, new RunToEnd(), new StreamKey(2), CancellationToken.None);
        return clock.Elapsed.TotalSeconds;
    }
}
