using System.Text;
using Tailsplit.Actors.Coordination;
using Tailsplit.Actors.Workers;

namespace Tailsplit.Actors.Campaigns;

/// <summary>Writes a campaign's folder. Data files never change, a manifest commits them, and two generations are kept.</summary>
internal sealed class Campaign : IDisposable
{
    /// <summary>Weeks of checkpoints would otherwise leave more files than a cluster's quota allows.</summary>
    public const int MostReplicateFiles = 32;

    private readonly CampaignLock claim;
    private readonly Layout layout;
    private readonly int epoch;

    /// <summary>The files to delete once no kept generation names them.</summary>
    private readonly HashSet<string> known = [];
    private Manifest manifest;
    private string[] keptFiles = [];
    private Task committing = Task.CompletedTask;
    private int serial;

    private Campaign(CampaignLock claim, Manifest manifest, int epoch)
    {
        (this.claim, layout, this.manifest, this.epoch) = (claim, claim.Layout, manifest, epoch);
        (Folder, EarlierSeconds) = (Path.GetFullPath(layout.Folder), manifest.Seconds);
    }

    public string Folder { get; }

    public double EarlierSeconds { get; }

    public TimeSpan? CheckpointEvery => manifest.CheckpointEvery;

    /// <summary>Told of each checkpoint once it is durable, and whether it completes the campaign.</summary>
    public Action<Checkpoint, bool>? Committed { get; set; }

    public string LogFile => Path.Combine(layout.Logs, $"{epoch:D6}.jsonl");

    public static Campaign Create(string folder, Manifest manifest)
    {
        var layout = new Layout(folder);
        layout.RequireVacancy();
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception fault) when (Files.IsFault(fault))
        {
            throw new ProblemException($"{folder}: cannot make the campaign's folder: {fault.Message}");
        }

        var campaign = new Campaign(CampaignLock.Take(layout), manifest, 1);
        try
        {
            layout.RequireVacancy();
            campaign.Guard(() =>
            {
                manifest.Write(layout.Origin);
                campaign.Furnish();
                Disk.SyncFolder(Path.GetDirectoryName(Path.TrimEndingDirectorySeparator(campaign.Folder)) ?? folder);
            });
            return campaign;
        }
        catch
        {
            campaign.Dispose();
            throw;
        }
    }

    /// <summary>Begins a new epoch. Its first manifest fences off any earlier coordinator that the lock did not reach.</summary>
    public static Campaign Reopen(CampaignLock claim, Manifest manifest, Recovery recovery)
    {
        var files = claim.Layout.DataFiles();
        var campaign = new Campaign(claim, manifest, 1 + files.Select(Layout.EpochOf).Append(1).Max()) { keptFiles = recovery.LatestFiles };
        campaign.known.UnionWith(files);
        campaign.Guard(() =>
        {
            File.Delete(claim.Layout.Progress);
            File.Delete(claim.Layout.Workers);
            campaign.Furnish();
            campaign.Publish(manifest);
        });
        return campaign;
    }

    /// <summary>Commits in the background, after any commit before it.</summary>
    public Task CommitAsync(Checkpoint checkpoint, Action then) =>
        committing = committing.ContinueWith(
            before =>
            {
                before.GetAwaiter().GetResult();
                Guard(() => Publish(Store(checkpoint)));
                Committed?.Invoke(checkpoint, false);
                then();
            },
            TaskScheduler.Default
        );

    /// <summary>
    /// Writes the result and the last checkpoint. The manifest comes last, so a result that it vouches for is never stale.
    /// </summary>
    public void Finish(Ledger ledger, Result result)
    {
        committing.GetAwaiter().GetResult();
        Guard(() =>
        {
            var checkpoint = ledger.TakeCheckpoint(result.Seconds);
            var last = Store(checkpoint) with { Status = result.Status, Message = result.Message };
            NewFile.Write(layout.Result, Encoding.UTF8.GetBytes(result.ToJson() + "\n"));
            File.Delete(layout.Progress);
            Disk.SyncFolder(layout.Folder);
            known.UnionWith(layout.DataFiles());
            if (ledger.IsComplete)
            {
                keptFiles = [.. keptFiles.Except(manifest.Snapshots.SelectMany(saved => saved.Files()))];
            }

            Publish(last);
            Committed?.Invoke(checkpoint, ledger.IsComplete);
        });
    }

    /// <summary>After a failure, whose cause matters more than a second one here.</summary>
    public void TryFinish(Ledger ledger, Result result)
    {
        try
        {
            Finish(ledger, result);
        }
        catch (SimulationException)
        {
            Files.Try(() => File.Delete(layout.Progress));
        }
    }

    public void ShowProgress(Result result) =>
        Files.Try(() => NewFile.Write(layout.Progress, Encoding.UTF8.GetBytes(result.ToJson()), durable: false));

    /// <summary>Writes shard by shard, so that the population is never in this process all at once.</summary>
    public async Task<string> SaveSnapshotAsync(Snapshot snapshot, Func<ShardName, Task<byte[]>> export)
    {
        var name = NextName("snapshot.bin");
        try
        {
            using var file = new NewFile(layout.Data(name));
            file.Add(Stored.Snapshot.ToBytes(snapshot));
            foreach (var shard in snapshot.Shards)
            {
                file.Add(await export(shard));
            }

            file.End();
            return name;
        }
        catch (Exception fault) when (Files.IsFault(fault))
        {
            throw CannotWrite(fault);
        }
    }

    /// <param name="name">The snapshot's file.</param>
    /// <param name="import">Takes each shard, its bytes, its position and the count of shards.</param>
    public async Task<Snapshot> LoadSnapshotAsync(string name, Func<ShardName, byte[], int, int, Task> import)
    {
        Snapshot? snapshot = null;
        foreach (var (position, record) in Records.Read(layout.Data(name)).Index())
        {
            if (snapshot is null)
            {
                snapshot = Stored.Snapshot.FromBytes(record, layout.Data(name));
                continue;
            }

            await import(snapshot.Shards[position - 1], record, position - 1, snapshot.Shards.Length);
        }

        return snapshot ?? throw new InvalidDataException("The snapshot is empty.");
    }

    public void Dispose()
    {
        committing.ContinueWith(_ => { }, TaskScheduler.Default).Wait();
        claim.Dispose();
    }

    private string NextName(string kind) => Layout.Name(epoch, Interlocked.Increment(ref serial), kind);

    /// <summary>Makes whatever is missing, since a run may have been killed just after its first manifest.</summary>
    private void Furnish()
    {
        Directory.CreateDirectory(layout.Checkpoints);
        Directory.CreateDirectory(layout.Logs);
        if (!File.Exists(layout.Problem))
        {
            NewFile.Write(layout.Problem, Encoding.UTF8.GetBytes(manifest.Problem.Text), durable: false);
        }

        Disk.SyncFolder(layout.Folder);
    }

    /// <summary>Writes the checkpoint's data files, and gives the manifest that names them.</summary>
    private Manifest Store(Checkpoint checkpoint)
    {
        if (layout.Manifests() is [var newest, ..] && Layout.EpochOf(newest) > epoch)
        {
            throw new SimulationException($"{layout.Folder}: another coordinator has taken over this campaign, so this one stops.");
        }

        known.UnionWith(checkpoint.NewFiles);
        var next = manifest with { Seconds = checkpoint.Seconds, Snapshots = checkpoint.Snapshots };
        if (checkpoint.Design is { } design && next.Design is null)
        {
            next = next with { Design = NextName("design.bin"), DesignEngineVersion = Versions.Engine, Trials = [] };
            Records.Write(layout.Data(next.Design), [design], Stored.Design);
        }

        if (checkpoint.Finished.Count > 0)
        {
            var name = NextName(next.Design is null ? "trials.bin" : "replicates.bin");
            Records.Write(layout.Data(name), checkpoint.Finished, Stored.Job);
            next = next.Design is null
                ? next with
                {
                    Trials = [.. next.Trials, name],
                }
                : next with
                {
                    Replicates = [.. Compact(next.Replicates), name],
                };
        }

        Disk.SyncFolder(layout.Checkpoints);
        return next;
    }

    /// <summary>Joins the lightest run of files into one. That keeps the replicates in order, and copies each only a few times.</summary>
    private string[] Compact(string[] files)
    {
        const int run = MostReplicateFiles / 2;
        if (files.Length < MostReplicateFiles)
        {
            return files;
        }

        var sizes = Array.ConvertAll(files, name => new FileInfo(layout.Data(name)) is { Exists: true } file ? file.Length : 0);
        var first = Enumerable.Range(0, files.Length - run + 1).MinBy(start => sizes.Skip(start).Take(run).Sum());

        // A damaged file stays in the list, for the next resume to report.
        var sound = files.Skip(first).Take(run).Where(name => Files.Try(() => Records.Check(layout.Data(name)))).ToArray();
        var joined = NextName("replicates.bin");
        Records.Join(layout.Data(joined), sound.Select(layout.Data));
        return [.. files[..first], joined, .. files[first..].Except(sound)];
    }

    private void Publish(Manifest next)
    {
        var name = Layout.Name(epoch, Interlocked.Increment(ref serial));
        next.Write(layout.Data(name));
        Disk.SyncFolder(layout.Checkpoints);
        string[] files = [name, .. next.DataFiles()];
        known.UnionWith(files);
        foreach (var unwanted in known.Except(files).Except(keptFiles).ToArray())
        {
            known.Remove(unwanted);
            Files.Try(() => File.Delete(layout.Data(unwanted)));
        }

        // If this generation is ever the fallback, its latest snapshots will do.
        (manifest, keptFiles) = (next, [.. files.Except(next.Snapshots.Select(saved => saved.Earlier).OfType<string>())]);
    }

    private void Guard(Action write)
    {
        try
        {
            write();
        }
        catch (Exception fault) when (Files.IsFault(fault))
        {
            throw CannotWrite(fault);
        }
    }

    private SimulationException CannotWrite(Exception fault) =>
        new(
            $"{layout.Folder}: cannot save the campaign: {fault.Message.TrimEnd('.')}. "
                + (
                    File.Exists(layout.Origin)
                        ? "The last checkpoint is intact: put that right, then run 'tailsplit resume'."
                        : "Put that right, then run it again."
                )
        );
}
