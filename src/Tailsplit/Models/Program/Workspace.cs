using System.Globalization;
using Tailsplit.Engine;

namespace Tailsplit.Models.Program;

/// <summary>Where a run keeps an external program's states, and how many calls this process may make at once.</summary>
/// <remarks>
/// Each job has a folder in <c>states</c>, with a folder for each living state and the records of the others in <c>calls</c>.
/// </remarks>
internal sealed class Workspace : IDisposable
{
    /// <summary>Begins the name of a folder in which a call is being made.</summary>
    public const string Running = "running-";
    public const string Trial = "trial-";
    private const string Records = "calls";

    private Workspace(string folder, int threads, bool lasts, string token) =>
        (Folder, Threads, Lasts, Token, Turns) = (folder, Math.Max(1, threads), lasts, token, new SemaphoreSlim(Math.Max(1, threads)));

    public string Folder { get; }

    public int Threads { get; }

    /// <summary>Whether the folder is a campaign's, so that what is written must survive a power cut.</summary>
    public bool Lasts { get; }

    /// <summary>Names a file that this sitting wrote, so that a worker can tell the shared folder from a copy.</summary>
    public string Token { get; }

    public SemaphoreSlim Turns { get; }

    /// <summary>Told of each call that is tried again, with the reason, and of each that succeeds, with null.</summary>
    public Action<string?>? Tried { get; set; }

    /// <summary>The cores that a coordinator has given this process's calls.</summary>
    public IReadOnlyList<HostCores>? Hosts { get; set; }

    private string States => Path.Join(Folder, "states");

    private string Failed => Path.Join(Folder, "failed");

    /// <summary>Opens a campaign's states or, without a campaign, a temporary folder.</summary>
    public static Workspace Open(string? campaign, int threads) => Guard(campaign ?? Path.GetTempPath(), () =>
        {
            var workspace = new Workspace(
                campaign ?? Directory.CreateTempSubdirectory("tailsplit-").FullName,
                threads,
                campaign is not null,
                $"sitting-{Guid.NewGuid():N}"
            );
            Array.ForEach(Directory.CreateDirectory(workspace.States).GetFiles("sitting-*"), earlier => earlier.Delete());
            File.WriteAllBytes(Path.Join(workspace.States, workspace.Token), []);
            return workspace;
        });

    /// <summary>Opens the coordinator's states from a worker.</summary>
    /// <exception cref="ProblemException">This machine does not share them.</exception>
    public static Workspace Join(string? campaign, string? token, int threads)
    {
        const string Advice =
            "An external program needs the problem's folder and the campaign on a file system that every node shares, "
            + "under the same paths.";
        var workspace = new Workspace(
            campaign ?? throw new ProblemException($"the run has no campaign folder. {Advice}"),
            threads,
            true,
            token ?? ""
        );
        try
        {
            using var shared = File.Open(Path.Join(workspace.States, token), FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            Directory.CreateDirectory(Path.Join(workspace.States, $"{Running}{Guid.NewGuid():N}")).Delete();
            return workspace;
        }
        catch (Exception fault) when (StateFiles.IsFault(fault))
        {
            throw new ProblemException(
                $"this worker cannot {(fault is FileNotFoundException or DirectoryNotFoundException ? "see" : "write to")} the "
                    + $"coordinator's {campaign}. {Advice}"
            );
        }
    }

    /// <summary>The name of a job's folder.</summary>
    public static string NameOf(JobName job) =>
        FormattableString.Invariant($"{(job.IsReplicate ? "replicate" : Trial + job.Round)}-{job.Index}");

    /// <summary>The calls of a job that have a folder here.</summary>
    public static IEnumerable<StateName> StatesIn(string parent, string job)
    {
        foreach (var folder in Folders(parent))
        {
            if (
                Array.ConvertAll(folder.Split('-'), part => int.TryParse(part, CultureInfo.InvariantCulture, out var number) ? number : -1)
                is [>= 0 and var stage, var slot, var move]
            )
            {
                yield return new StateName(job, stage, slot, move);
            }
        }
    }

    /// <summary>Turns a fault of the disk into a failure of the run.</summary>
    public static T Guard<T>(string folder, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception fault) when (StateFiles.IsFault(fault))
        {
            throw new SimulationException($"{folder}: cannot store the model's states: {fault.Message.TrimEnd('.')}.");
        }
    }

    public string FolderOf(string job) => Path.Join(States, job);

    public string FolderOf(StateName name) => Path.Join(States, name.Job, name.Folder);

    /// <summary>Where a call's record lies once its state is deleted.</summary>
    public string RecordOf(StateName name) => Path.Join(States, name.Job, Records, name.Folder);

    public void Prepare(string job) => Guard(Folder, () =>
        {
            var records = Directory.CreateDirectory(Path.Join(FolderOf(job), Records));
            Array.ForEach(Lasts ? [FolderOf(job), States, Folder] : Array.Empty<string>(), Disk.SyncFolder);
            return records;
        });

    /// <summary>Deletes a state's files, and keeps its record.</summary>
    public void Discard(StateName name)
    {
        var record = Path.Join(FolderOf(name), CallStore.RecordName);
        try
        {
            if (File.Exists(record))
            {
                File.Move(record, RecordOf(name), overwrite: true);
            }
        }
        catch (Exception fault) when (StateFiles.IsFault(fault))
        {
            // Another thread has discarded it, or the job is over.
        }

        StateFiles.Delete(FolderOf(name));
    }

    /// <summary>
    /// Discards the job's states that are not living. Later stages' stay: a job that is being retraced has not got to them yet.
    /// </summary>
    public void Sweep(string job, int stage, IReadOnlySet<StateName> living)
    {
        foreach (var folder in Folders(FolderOf(job)).Where(folder => folder.StartsWith(Running, StringComparison.Ordinal)))
        {
            StateFiles.Delete(Path.Join(FolderOf(job), folder));
        }

        foreach (var name in StatesIn(FolderOf(job), job).Where(name => name.Stage <= stage && !living.Contains(name)))
        {
            Discard(name);
        }
    }

    /// <summary>Discards the pilot's states but these.</summary>
    public void SweepTrials(IReadOnlySet<StateName> living) => Array.ForEach(Jobs(Trial), job => Sweep(job, int.MaxValue, living));

    /// <summary>
    /// Deletes the records of a job whose outcome is in a checkpoint, or is no longer wanted. Only a trial's states can outlive it.
    /// </summary>
    public void Forget(string job)
    {
        StateFiles.Delete(Path.Join(FolderOf(job), Records));
        if (!job.StartsWith(Trial, StringComparison.Ordinal) || Folders(FolderOf(job)).Length == 0)
        {
            StateFiles.Delete(FolderOf(job));
        }
    }

    public string[] Jobs(string prefix = "") => [.. Folders(States).Where(job => job.StartsWith(prefix, StringComparison.Ordinal))];

    /// <summary>Moves a failed call's folder to where no sweep touches it.</summary>
    public string KeepFailed(string folder, StateName name)
    {
        var kept = Path.Join(Directory.CreateDirectory(Failed).FullName, $"{name.Job}-{name.Folder}");
        StateFiles.Delete(kept);
        Directory.Move(folder, kept);
        return kept;
    }

    /// <summary>Deletes a temporary folder, all but the failed call that an error names.</summary>
    public void Dispose()
    {
        if (!Lasts)
        {
            StateFiles.Delete(Directory.Exists(Failed) ? States : Folder);
        }
    }

    private static string[] Folders(string parent)
    {
        try
        {
            return Array.ConvertAll(new DirectoryInfo(parent).GetDirectories(), folder => folder.Name);
        }
        catch (Exception fault) when (StateFiles.IsFault(fault))
        {
            return [];
        }
    }
}
