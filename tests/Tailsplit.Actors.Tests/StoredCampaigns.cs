using Tailsplit.Actors.Campaigns;
using Tailsplit.Specification;

namespace Tailsplit.Actors.Tests;

/// <summary>
/// Campaigns kept in the repository, which every later version must open. To write those of the present format:
/// <c>dotnet run --project tests/Tailsplit.Actors.Tests -- write-campaigns</c>
/// </summary>
internal static class StoredCampaigns
{
    public const string Command = "write-campaigns";

    public static Reference Example { get; } = Reference.Of("queue");

    public static string Root { get; } = Path.Combine(Reference.Root, "tests", "Tailsplit.Actors.Tests", "Campaigns");

    public static async Task WriteAsync()
    {
        var folder = Path.Combine(Root, $"format-{Manifest.Format}");
        var problem = Problem.From(new ProblemSource(File.ReadAllText(Example.FilePath), "queue.toml", "/"));
        var options = new RunOptions
        {
            Method = new()
            {
                Name = "ams",
                Seed = 1,
                Particles = 1000,
                Replicates = 32,
            },
            Threads = 1,
            Command = "tailsplit run queue.toml",
        };
        await Simulation.RunAsync(problem, options with { Folder = Emptied(Path.Combine(folder, "finished")) });

        var stopped = Path.Combine(folder, "stopped");
        do
        {
            var endless = options with
            {
                Method = options.Method with { Seed = 2, Replicates = 1_000_000 },
                Folder = Emptied(stopped),
                Spreads = _ => true,
            };
            await Watcher.UntilAsync(now => now.Replicates >= 4, (watcher, stop) => Simulation.RunAsync(problem, endless, watcher, stop));
        } while (Saved.Calls(stopped) < 10);

        Console.WriteLine($"Wrote {folder}");
    }

    private static string Emptied(string folder)
    {
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }

        return folder;
    }
}
