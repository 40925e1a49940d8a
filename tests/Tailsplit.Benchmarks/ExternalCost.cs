using System.Diagnostics;
using System.Globalization;
using Tailsplit.Models.Program;

namespace Tailsplit.Benchmarks;

/// <summary>What Tailsplit adds to a call of an external program, and how much disk its states take.</summary>
internal static class ExternalCost
{
    private const int Particles = 16;

    /// <summary>Each call adds a random amount to x, and one in three ends the path. Only a replicate's states are large.</summary>
    private const string Script = """
        read -r x < x
        x=$((x + 1000 + TAILSPLIT_SEED % 100))
        echo $x > x
        case $PWD in */replicate-*) [ -e bulk ] || cp "$TAILSPLIT_PROBLEM_DIR/bulk" .;; esac
        echo $x $((TAILSPLIT_SEED / 100 % 3)) > outputs.txt
        """;

    public static async Task RunAsync(string[] arguments)
    {
        var bytes = (int)(1e6 * (arguments is [_, var size] ? double.Parse(size, CultureInfo.InvariantCulture) : 10));
        var folder = Directory.CreateTempSubdirectory("tailsplit-external-").FullName;
        try
        {
            await File.WriteAllTextAsync(Path.Join(folder, "model.sh"), Script);
            await File.WriteAllTextAsync(Path.Join(Directory.CreateDirectory(Path.Join(folder, "start")).FullName, "x"), "0\n");
            if (arguments is not ["disk", ..])
            {
                await CallsAsync(folder, bytes);
            }

            if (arguments is not ["calls", ..])
            {
                await DiskAsync(folder, bytes);
            }
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private static async Task CallsAsync(string folder, int largest)
    {
        Console.WriteLine("| State | Calls | Bare loop, ms a call | Tailsplit | Added | Added CPU time |\n|---|---|---|---|---|---|");
        var bulk = Path.Join(folder, "start", "bulk");
        foreach (var (bytes, replicates) in new[] { (1_000, 24), (largest, 4) })
        {
            await File.WriteAllBytesAsync(bulk, Noise(bytes));

            // Differences between a long and a short run leave out the start-up, and the kept paths.
            async Task<(double Calls, double Wall, double Cpu)> TimeAsync(int count)
            {
                var (clock, cpu) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
                var result = await EstimateAsync(
                    folder,
                    "target = 'x < 0'\nhorizon = 4",
                    new MethodSettings
                    {
                        Name = "crude",
                        Particles = Particles,
                        Replicates = count,
                    },
                    1,
                    _ => { }
                );
                return (result.ModelSteps, clock.Elapsed.TotalMilliseconds, (Environment.CpuUsage.TotalTime - cpu).TotalMilliseconds);
            }

            await TimeAsync(1);
            var (few, many) = (await TimeAsync(1), await TimeAsync(1 + replicates));
            var calls = many.Calls - few.Calls;
            var (bare, wall, cpu) = (Bare(folder, (int)calls), (many.Wall - few.Wall) / calls, (many.Cpu - few.Cpu) / calls);
            Console.WriteLine(
                $"| {bytes / 1e3:N0} kB | {calls:N0} | {bare.Wall:F2} | {wall:F2} | {wall - bare.Wall:F2} | {cpu - bare.Cpu:F2} |"
            );
        }

        File.Delete(bulk);
        Console.WriteLine();
    }

    /// <summary>The least that a call can cost: copy the state, run the program, sync the files, and delete the old state.</summary>
    private static (double Wall, double Cpu) Bare(string folder, int calls)
    {
        var (clock, cpu, parent) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime, Path.Join(folder, "start"));
        for (var call = 0; call < calls; call++)
        {
            var next = Directory.CreateDirectory(Path.Join(folder, $"bare-{call}")).FullName;
            string[] files = ["x", "bulk"];
            Array.ForEach(files, file => File.Copy(Path.Join(parent, file), Path.Join(next, file)));
            using var process = Process.Start(
                new ProcessStartInfo("/bin/sh", [Path.Join(folder, "model.sh")])
                {
                    WorkingDirectory = next,
                    Environment = { ["TAILSPLIT_SEED"] = "1" },
                }
            )!;
            process.WaitForExit();
            foreach (var file in files)
            {
                using var handle = File.OpenHandle(Path.Join(next, file));
                RandomAccess.FlushToDisk(handle);
            }

            StateFiles.Delete(call > 0 ? parent : "");
            parent = next;
        }

        Directory.Delete(parent, recursive: true);
        return (clock.Elapsed.TotalMilliseconds / calls, (Environment.CpuUsage.TotalTime - cpu).TotalMilliseconds / calls);
    }

    private static async Task DiskAsync(string folder, int bytes)
    {
        await File.WriteAllBytesAsync(Path.Join(folder, "bulk"), Noise(bytes));
        Console.WriteLine(
            $"| Method, with {Particles} particles | Levels | Replicates | Most disk for states, MB | In populations | Kept paths, "
                + "MB |\n|---|---|---|---|---|---|"
        );
        foreach (var method in new[] { "fixed-effort", "ams", "cloning" })
        {
            foreach (var (length, replicates) in new[] { (3, 2), (9, 2), (3, 6) })
            {
                var question =
                    method == "cloning"
                        ? $"kind = 'time-average'\ntarget = 'luck >= 1.9'\nhorizon = {length}"
                        : $"target = 'x >= {length}000 and luck > 0'\nstop = 'luck == 0'\nimportance = 'x'";
                var settings = new MethodSettings
                {
                    Name = method,
                    Particles = Particles,
                    Replicates = replicates,
                    Survival = method == "cloning" ? null : 0.65,
                };
                long states = 0,
                    paths = 0;
                var result = await EstimateAsync(folder, question, settings, 2, run =>
                    (states, paths) = (Math.Max(states, SizeOf(Path.Join(run, "states"))), SizeOf(Path.Join(run, "paths")))
                );
                Console.WriteLine(
                    $"| {method} | {result.Levels.Count} | {replicates} | {states / 1e6:F0} | "
                        + $"{(double)states / bytes / Particles:F1} | {paths / 1e6:F0} |"
                );
            }
        }
    }

    private static async Task<Result> EstimateAsync(
        string folder,
        string question,
        MethodSettings settings,
        int threads,
        Action<string> look
    )
    {
        var (file, run) = (Path.Join(folder, "problem.toml"), Path.Join(folder, "run"));
        await File.WriteAllTextAsync(
            file,
            $"[model]\ncommand = ['/bin/sh', 'model.sh']\nstart = 'start'\noutputs = ['x', 'luck']\n[event]\n{question}"
        );
        var running = Simulation.RunAsync(
            Problem.Load(file),
            new RunOptions
            {
                Method = settings with { Seed = 1 },
                Threads = threads,
                Folder = run,
            }
        );
        do
        {
            await Task.WhenAny(running, Task.Delay(20));
            look(run);
        } while (!running.IsCompleted);
        Directory.Delete(run, recursive: true);
        return await running;
    }

    private static long SizeOf(string folder)
    {
        try
        {
            return new DirectoryInfo(folder).EnumerateFiles("*", SearchOption.AllDirectories).Sum(file => file.Length);
        }
        catch (IOException)
        {
            // A state went while it was being counted; the next look will do.
            return 0;
        }
    }

    private static byte[] Noise(int bytes)
    {
        var noise = new byte[bytes];
        new Random(1).NextBytes(noise);
        return noise;
    }
}
