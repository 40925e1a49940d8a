using System.Diagnostics;
using System.IO.Compression;
using System.Text.Json;
using System.Text.Json.Nodes;
using MathNet.Numerics;
using Tailsplit.Actors.Campaigns;
using Tailsplit.Actors.Workers;
using Tailsplit.Problems;

namespace Tailsplit.Actors.Tests;

/// <summary>Writes the archives beside it. It compiles only in a checkout of 7907fa1: see the README.</summary>
internal static class Writer
{
    private const string Observed = "[observe]\nsquare = 'x^2'";
    private const string Few = "replicates = 6\nparticles = 300";

    /// <summary>The pilot then sizes the population in a second round, so that a stop finds the first round stored.</summary>
    private const string Sized = "relative_error = 0.2";
    private const string Plugin = "[model]\nassembly = 'Released.dll'\ntype = ";

    private static readonly Solved Sum = Solved.Erlang(4, 0.05).With("[observe]\nfirst = 'x[1]'");
    private static readonly Solved Queue = Solved.Ruin(12);
    private static readonly Solved Passage = Solved.Passage(0.8, 6, 12);
    private static readonly Solved TwoWays = Solved.Normals(2, "x[1] >= 4 or abs(x[2]) >= 4.2", Either(Tail(4), 2 * Tail(4.2)));
    private static readonly Solved Hidden = Solved.Normals(
        2,
        "x[1] >= 4.5 or (x[2] >= 3.5 and x[1] <= -1)",
        Tail(4.5) + (Tail(3.5) * Tail(1))
    );
    private static readonly Solved Horizon = new(File.ReadAllText(Reference.Of("ou-horizon").FilePath), 5.72357e-7);

    private static readonly Case[] Cases =
    [
        new("qms", Sum, $"name = 'qms'\npilot = 'gpd'\n{Sized}") { InPilot = true },
        new("qms-times", Sum, $"name = 'qms'\ntimes = [0.01, 0.03, 0.1, 0.2, 0.4, 0.7]\n{Few}"),
        new("subset", Solved.Shell(5, 30), $"name = 'subset'\n{Sized}") { InPilot = true },
        new("subset-branches", TwoWays, $"name = 'subset'\n{Sized}") { InPilot = true },
        new("subset-pockets", Hidden.With("importance = 'x[1]'"), $"name = 'subset'\n{Few}"),
        new("subset-levels", Solved.Shell(5, 30), $"name = 'subset'\nlevels = [8, 13, 18, 22, 26]\n{Few}"),
        new("ams", Passage.With(Observed), $"name = 'ams'\nsurvival = 0.4\nresampling = 'multinomial'\n{Sized}") { InPilot = true },
        new("fixed-effort", Passage.With(Observed), $"name = 'fixed-effort'\n{Few}"),
        new("fixed-splitting", Queue, $"name = 'fixed-splitting'\nlevels = [2, 4, 6, 8, 10]\nsplits = [5, 6, 5, 6, 5]\n{Few}"),
        new("fixed-successes", Queue, "name = 'fixed-successes'\nreplicates = 6\nsuccesses = 100"),
        new("rms", Solved.Steady(0.9, 4).With(Observed), $"name = 'rms'\n{Few}") { InPilot = true },
        new("cloning", Solved.Average(0.5, 4, 16).With(Observed), $"name = 'cloning'\n{Few}") { InPilot = true },
        new("crude", Solved.Passage(0.8, 3, 10).With(Observed), "name = 'crude'\nrelative_error = 0.02"),
        new("crude-static", Solved.Erlang(4, 1), "name = 'crude'\nreplicates = 6\nparticles = 2000"),
        new("crude-steady", Solved.Steady(0.8, 2), $"name = 'crude'\n{Few}"),
        new("learned", Horizon, Few) { Importance = "learn", InPilot = true },
        new("learned-rms", Solved.Spiral(3, 1e-5, dt: 0.05).With("importance = 'learn'"), Few) { InPilot = true },
        new("threshold", Solved.Erlang(4, 0.5) with { Probability = 0.05 }, Few) { Probability = Sum.Probability, InPilot = true },
        new("threshold-ams", Solved.Passage(0.8, 4, 12) with { Probability = 6 }, Few) { Probability = Passage.Probability },
        new("plug-in-struct", Queue with { Text = $"[parameters]\nrise = 0.5\n{Model("Queue", "x >= 12", "stop = 'x <= 0'")}" }, Few)
        {
            Parameters = new() { ["rise"] = "0.3" },
        },
        new(
            "plug-in-class",
            Passage with
            {
                Text = $"[parameters]\nmemory = [0.8, 0]\n{Model("Autoregression", "x >= 6", $"horizon = 12\n{Observed}")}",
            },
            $"name = 'ams'\n{Few}"
        ),
        new("plug-in-bytes", new(Model("Claims", "x >= 22", "horizon = 10"), SpecialFunctions.GammaUpperRegularized(10, 22)), Few),
        new("external", new("target = 'x >= 1.9'\nhorizon = 3", ShellModel.Chance(1.9, 6)), "replicates = 5\nparticles = 20")
        {
            InPilot = true,
        },
    ];

    private enum Ending
    {
        Finished,
        Stopped,
        Pilot,
    }

    public static async Task WriteAsync(string plugin, string[] only)
    {
        foreach (var each in Cases.Where(each => only.Length == 0 || only.Contains(each.Name)))
        {
            var lastRound = await WriteAsync(each, Ending.Finished, 0, plugin);
            await WriteAsync(each, Ending.Stopped, JobName.Replicates, plugin);
            if (each.InPilot)
            {
                await WriteAsync(each, Ending.Pilot, lastRound, plugin);
            }
        }
    }

    private static double Tail(double z) => Solved.NormalTail(z);

    private static double Either(double one, double other) => one + other - (one * other);

    private static string Model(string type, string target, string rest) => $"{Plugin}'{type}'\n[event]\ntarget = '{target}'\n{rest}";

    /// <returns>The last round of the pilot that began.</returns>
    private static async Task<int> WriteAsync(Case each, Ending ending, int stopRound, string plugin)
    {
        using var scratch = new Scratch();
        var (model, folder) = (Directory.CreateDirectory(scratch["model"]).FullName, scratch["campaign"]);
        var problem = Load(each, model, plugin);
        var (name, lastRound, tries) = ($"{each.Name}.{ending.ToString().ToLowerInvariant()}", 0, 0);

        // A stop races with the run, so it is tried after various delays until it leaves work in progress.
        do
        {
            Array.ForEach(Directory.GetDirectories(scratch[""], "campaign"), old => Directory.Delete(old, recursive: true));
            using var stop = new CancellationTokenSource();
            var delay = TimeSpan.FromMilliseconds(problem.IsCostly ? 60 : 40 * Math.Pow(0.5, tries % 12));
            var stopper = new Lazy<Task>(() => Task.Factory.StartNew(() => StopAfter(stop, delay), TaskCreationOptions.LongRunning));
            bool Spreads(JobName job)
            {
                lastRound = Math.Max(lastRound, job.Round);
                if (ending != Ending.Finished && job.Round == stopRound && (ending == Ending.Pilot || job.Index >= 4))
                {
                    _ = stopper.Value;
                }

                return ending != Ending.Finished && job.Round == stopRound;
            }

            var options = new RunOptions
            {
                Threads = 1,
                Folder = folder,
                Command = "tailsplit run problem.toml",
                Spreads = Spreads,
            };
            await Simulation.RunAsync(problem, options with { CheckpointEvery = TimeSpan.FromHours(1) }, null, stop.Token);
            await (stopper.IsValueCreated ? stopper.Value : Task.CompletedTask);
        } while (!IsWanted(folder, ending, problem.IsCostly, ++tries));

        var (plans, snapshots) = (Plans(folder), new Recovery(folder).Latest.Snapshots.Length);
        File.Delete(Path.Combine(model, "calls.log"));
        ArchivedCampaign.Relocate(folder, model, ArchivedCampaign.Nowhere);
        var recorded = new JsonObject { ["engine"] = Engine.Version, ["answer"] = each.Solved.Probability };
        Pack(scratch, name, recorded);

        using var copy = new ArchivedCampaign(name);
        var opened = copy.SumUp();
        int? count = ending == Ending.Finished ? opened.Replicates.Count + 2 : null;
        var resumed = await Simulation.ResumeAsync(
            copy.Folder,
            new RunOptions
            {
                Method = new() { Replicates = count },
                Threads = 1,
            }
        );
        (recorded["resume_to"], recorded["snapshots_used"], recorded["calls"]) = (count, copy.SnapshotsUsed, copy.Calls);
        (recorded["opened"], recorded["resumed"]) = (Figures.Of(opened), Figures.Of(resumed));
        Pack(scratch, name, recorded);
        Console.WriteLine(
            $"{name}: {plans}, {tries} tries, {opened.Replicates.Count} of {resumed.Replicates.Count} replicates, "
                + $"{copy.SnapshotsUsed} of {snapshots} snapshots, {copy.Calls} calls, "
                + $"{resumed.Estimate / each.Solved.Probability:F2} of the answer"
        );
        return lastRound;
    }

    private static void StopAfter(CancellationTokenSource stop, TimeSpan delay)
    {
        var clock = Stopwatch.StartNew();
        while (clock.Elapsed < delay)
        {
            Thread.Yield();
        }

        stop.Cancel();
    }

    private static bool IsWanted(string folder, Ending ending, bool isCostly, int tries)
    {
        var manifest = tries < 100 ? new Recovery(folder).Latest : throw new TimeoutException("No stop came at the right time.");
        int Calls(SavedJob job) =>
            JsonSerializer.Deserialize(Records.Read(new Layout(folder).Data(job.File)).First(), Json.Default.Snapshot)!.Journal.Count;

        // Some jobs take a single call, and so never have a journal.
        var isInJob =
            isCostly
            || manifest.Snapshots.Any(job =>
                Calls(job)
                >= (
                    tries <= 12 ? 3
                    : tries <= 36 ? 1
                    : 0
                )
            )
            || tries > 60;
        return ending switch
        {
            Ending.Finished => true,
            Ending.Stopped => manifest is { Status: RunStatus.Stopped, Replicates.Length: > 0 } && isInJob,
            _ => manifest is { Status: RunStatus.Stopped, Design: null } && isInJob,
        };
    }

    private static string Plans(string folder) =>
        new Recovery(folder).Latest is { Design: { } design }
            ? JsonNode.Parse(Records.Read(new Layout(folder).Data(design)).First())!["plan"]!["$type"]!.ToString()
            : $"{new Recovery(folder).Latest.Trials.Sum(file => Records.Read(new Layout(folder).Data(file)).Count())} trials";

    private static Problem Load(Case each, string model, string plugin)
    {
        var text = each.Solved.Text;
        if (each.Name.StartsWith("plug-in", StringComparison.Ordinal))
        {
            File.Copy(plugin, Path.Combine(model, "Released.dll"));
        }
        else if (each.Name == "external")
        {
            using var shell = new ShellModel();
            text = File.ReadAllText(shell.Problem(text));
            Directory.CreateDirectory(Path.Combine(model, "spin up"));
            string[] files = ["spin up/restart x", "ou model.sh", "before.sh", "between.sh"];
            Array.ForEach(files, file => File.Copy(shell.PathOf(file), Path.Combine(model, file)));
        }

        var source = new ProblemSource($"{text}\n[method]\nseed = 1\n{each.Method}\n", "problem.toml", model);
        return Problem.From(source with { Parameters = each.Parameters, Importance = each.Importance, Probability = each.Probability });
    }

    private static void Pack(Scratch scratch, string name, JsonObject recorded)
    {
        var zip = Path.Combine(ArchivedCampaign.Root, $"{name}.zip");
        File.WriteAllText(scratch["recorded.json"], recorded.ToJsonString());
        File.Delete(zip);
        ZipFile.CreateFromDirectory(scratch[""], zip, CompressionLevel.SmallestSize, includeBaseDirectory: false);
    }

    /// <summary>In a threshold search, the solved problem's answer is the level.</summary>
    private sealed record Case(string Name, Solved Solved, string Method)
    {
        public bool InPilot { get; init; }

        public string? Importance { get; init; }

        public double? Probability { get; init; }

        public Dictionary<string, string>? Parameters { get; init; }
    }
}
