using System.Diagnostics;
using System.Text.Json;
using Tailsplit.Benchmarks.Clusters;

namespace Tailsplit.Benchmarks.Speed;

/// <summary>The whole program on one thread, back to back with hand-vectorised C and with OpenTURNS' subset sampling.</summary>
internal static class Peers
{
    private const double ShortestRun = 10;

    private static readonly string Baselines = Path.Combine(Reference.Root, "tests", "Tailsplit.Benchmarks", "Speed", "Baselines");

    private static string Python => Environment.GetEnvironmentVariable("OPENTURNS_PYTHON") ?? "/usr/bin/python3";

    public static async Task RunAsync(string[] names)
    {
        using var bench = new Bench();
        var steps = bench.PathOf("steps");
        await OutputAsync("gcc", "-O3", "-march=native", "-fno-math-errno", Path.Combine(Baselines, "steps.c"), "-o", steps, "-lm");
        Console.WriteLine("| Problem | Method | Our run | Error | Off by, in errors | Measure | Ours | Peer | Ratio |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|");
        foreach (var (name, model) in new[] { ("climate", "climate"), ("ou-steady", "ou"), ("brownian", "ou") }.Where(Wanted))
        {
            // C runs before and after, because a shared machine's speed drifts.
            async Task<double> StepsAsync() =>
                JsonElement.Parse(await OutputAsync(steps, model, "5")).GetProperty("ns_per_step").GetDouble();
            var (run, before) = await LongRunAsync(bench, name, StepsAsync);
            Print(name, run, "ns a step, beside C", run.Cpu * 1e9 / run.ModelSteps, (before + await StepsAsync()) / 2);
        }

        foreach (var (name, peerCase) in new[] { ("selection-lognormal", "b"), ("lognormal-sum", "c"), ("ten-normals", "a") }.Where(Wanted))
        {
            var (run, _) = await LongRunAsync(bench, name, () => Task.FromResult(0.0));
            var peer = JsonElement.Parse(await OutputAsync(Python, Path.Combine(Baselines, "openturns_peer.py"), peerCase, "200"));
            Print(
                name,
                run,
                "CPU seconds to 1%, beside OpenTURNS",
                run.Cpu * run.RelativeError * run.RelativeError * 1e4,
                peer.GetProperty("work_normalised_relative_variance").GetDouble() * 1e4
            );
        }

        if (names.Length == 0 || names.Contains("importance"))
        {
            var run = await bench.RunAsync([.. Bench.Example("ten-normals"), "--threads", "1", "--relative-error", "0.001"]);
            var peer = JsonElement.Parse(await OutputAsync(Python, Path.Combine(Baselines, "openturns_best.py"), "a"));
            var peerSeconds = peer.GetProperty("work_normalised_relative_variance").GetDouble() * 1e6;
            Print("ten-normals", run, "CPU seconds to 0.1%, beside OpenTURNS at its design point", run.Cpu, peerSeconds);
        }

        if (names.Length == 0)
        {
            Console.WriteLine();
            await ThreadScaling.RunAsync([]);
        }

        bool Wanted((string Name, string Peer) each) => names.Length == 0 || names.Contains(each.Name);
    }

    /// <summary>Asks for ever more precision until a run is long enough.</summary>
    private static async Task<(Measured Run, double Before)> LongRunAsync(Bench bench, string name, Func<Task<double>> before)
    {
        Task<Measured> RunAsync(double error) =>
            bench.RunAsync([.. Bench.Example(name), "--threads", "1", "--relative-error", $"{error:G2}"]);
        var run = await RunAsync(0.06);
        var baseline = 0.0;
        while (true)
        {
            // The first second is mostly start-up, so a short run says little about the rate.
            var last = run.Cpu > 3;
            var error = run.RelativeError * (last ? Math.Sqrt(run.Cpu / (2 * ShortestRun)) : 0.5);
            baseline = last ? await before() : baseline;
            run = await RunAsync(error);
            if (last && run.Cpu >= ShortestRun)
            {
                return (run, baseline);
            }
        }
    }

    private static void Print(string name, Measured run, string measure, double ours, double peer)
    {
        var reference = Reference.Of(name);
        var off = ((run.Estimate / reference.Probability) - 1) / double.Hypot(run.RelativeError, reference.RelativeError);
        Console.WriteLine(
            $"| {name} | `{run.Result.GetProperty("method")}` | {run.Cpu:F0} s | {run.RelativeError * 100:G2}% | {off:F1} | "
                + $"{measure} | {ours:G3} | {peer:G3} | {peer / ours:G3} |"
        );
    }

    private static async Task<string> OutputAsync(string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        var output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        return process.ExitCode == 0
            ? output
            : throw new InvalidOperationException(
                $"{program} exited with {process.ExitCode}. This benchmark needs gcc and Debian's python3-openturns."
            );
    }
}
