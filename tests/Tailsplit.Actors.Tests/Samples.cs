using Tailsplit.Actors.Campaigns;
using Tailsplit.Engine;

namespace Tailsplit.Actors.Tests;

/// <summary>Small problems, and settings that make them short or spread over many shards.</summary>
internal static class Samples
{
    public static Problem Sum { get; } = Problem.Parse(MethodCase.Sum);

    public static Problem Walk { get; } = Problem.Parse(MethodCase.Walk);

    public static MethodSettings Short { get; } =
        new()
        {
            Seed = 11,
            Replicates = 12,
            Particles = 500,
        };

    /// <summary>One replicate of several shards, long enough to be stopped in.</summary>
    public static MethodSettings Large { get; } =
        new()
        {
            Name = "ams",
            Seed = 12,
            Replicates = 1,
            Particles = 250_000,
            Survival = 0.5,
        };
}

/// <summary>What a campaign holds of replicates in progress.</summary>
internal static class Saved
{
    public static SavedJob[] Replicates(string folder) =>
        [.. new Recovery(folder).Latest.Snapshots.Where(saved => saved.Job.Round == JobName.Replicates)];

    public static string LastLog(string folder) =>
        File.ReadAllText(Directory.GetFiles(new Layout(folder).Logs).Max(StringComparer.Ordinal)!);

    /// <summary>How many calls the furthest of them has finished.</summary>
    public static int Calls(string folder) =>
        Replicates(folder)
            .Select(saved => Stored.Snapshot.FromBytes(Records.Read(new Layout(folder).Data(saved.File)).First(), saved.File).Journal.Count)
            .DefaultIfEmpty()
            .Max();
}

/// <summary>A folder that is deleted after the test.</summary>
internal sealed class Scratch : IDisposable
{
    private readonly DirectoryInfo root = Directory.CreateTempSubdirectory("tailsplit test ");

    public string this[string name] => Path.Combine(root.FullName, name);

    /// <summary>Every file's name, size and time, to show that nothing changed.</summary>
    public string[] Listing() =>
        [
            .. root.EnumerateFiles("*", SearchOption.AllDirectories)
                .Select(file => $"{file.FullName} {file.Length} {file.LastWriteTimeUtc.Ticks}")
                .Order(StringComparer.Ordinal),
        ];

    public void Dispose() => root.Delete(recursive: true);
}

/// <summary>Calls back at once, where <see cref="Progress{T}"/> would do so later.</summary>
internal sealed class Watcher(Action<RunProgress> seen) : IProgress<RunProgress>
{
    /// <summary>Runs or resumes, and asks for a stop once the progress is so.</summary>
    public static async Task<Result> UntilAsync(Func<RunProgress, bool> when, Func<Watcher, CancellationToken, Task<Result>> resume)
    {
        using var stop = new CancellationTokenSource();
        var watcher = new Watcher(progress =>
        {
            if (when(progress))
            {
                stop.Cancel();
            }
        });
        return await resume(watcher, stop.Token);
    }

    public void Report(RunProgress value) => seen(value);
}
