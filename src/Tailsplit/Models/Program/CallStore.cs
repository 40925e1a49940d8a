using System.Security.Cryptography;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>
/// Makes each call once. A state's folder gets its name, by one rename, only when its files and its record are on the disk.
/// </summary>
internal sealed class CallStore(ProblemSpec problem, ExternalProgram program, Workspace workspace) : ICalls
{
    public const string RecordName = ".tailsplit-call";

    private readonly HistoryStore? history = HistoryStore.For(program, workspace);
    private readonly ProgramRunner runner = new(problem, program, workspace);

    public static CallRecord? Find(Workspace workspace, StateName name) =>
        Read(Path.Join(workspace.FolderOf(name), RecordName)) ?? Read(workspace.RecordOf(name));

    public CallRecord Make(Call call, CancellationToken cancellation) => Workspace.Guard(workspace.Folder, () =>
        {
            cancellation.ThrowIfCancellationRequested();
            if (Find(call.Name) is { } known && known.Call == call)
            {
                return known;
            }

            workspace.Turns.Wait(cancellation);
            try
            {
                try
                {
                    return Run(call, cancellation);
                }
                catch (StateLostException)
                {
                    Restore(call.Parent, cancellation);
                    return Run(call, cancellation);
                }
            }
            finally
            {
                workspace.Turns.Release();
            }
        });

    public void Discard(StateName name) => workspace.Discard(name);

    public CallRecord? Find(StateName name) => Find(workspace, name);

    public string? HistoryOf(StateName name) => history is null ? null : HistoryStore.PathOf(name);

    public string? Archive(IReadOnlyList<CallRecord> path) =>
        workspace.Lasts ? Workspace.Guard(workspace.Folder, () => PathArchive.Write(problem, program, workspace, path)) : null;

    public string Digest(StateName name) =>
        Stored(name) is null
            ? ""
            : string.Concat(
                StateFiles
                    .Within(workspace.FolderOf(name))
                    .Where(file => file is { Path: not RecordName, Info: FileInfo { LinkTarget: null, Length: > 0 } })
                    .OrderBy(file => file.Path, StringComparer.Ordinal)
                    .Select(file =>
                    {
                        using var stream = File.OpenRead(file.Info.FullName);
                        return Convert.ToHexString(SHA256.HashData(stream));
                    })
            );

    public void Dispose() => runner.Dispose();

    private static CallRecord? Read(string file)
    {
        try
        {
            return File.Exists(file) ? CallRecord.FromBytes(File.ReadAllBytes(file)) : null;
        }
        catch (Exception fault) when (fault is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }

    /// <summary>The record of a state whose files are still there.</summary>
    private CallRecord? Stored(StateName name) => Read(Path.Join(workspace.FolderOf(name), RecordName));

    private CallRecord Run(Call call, CancellationToken cancellation)
    {
        var (folder, rows) = runner.Run(call, fresh => Furnish(call, fresh), cancellation);
        try
        {
            history?.Collect(call, folder);
            var record = new CallRecord(call, rows, StateFiles.Settle(folder, program.Keeps, workspace.Lasts));
            using (var file = new FileStream(Path.Join(folder, RecordName), FileMode.Create, FileAccess.Write, FileShare.Read, 0))
            {
                file.Write(record.ToBytes());
                file.Flush(workspace.Lasts);
            }

            Sync(folder);
            if (!StateFiles.Publish(folder, workspace.FolderOf(call.Name)))
            {
                // A worker that was given up for lost may have made the same call, and then its state stands.
                if (Stored(call.Name) is { } rival && rival.Call == call)
                {
                    return rival;
                }

                StateFiles.Delete(workspace.FolderOf(call.Name));
                Directory.Move(folder, workspace.FolderOf(call.Name));
            }

            Sync(workspace.FolderOf(call.Name.Job));
            return record;
        }
        finally
        {
            StateFiles.Delete(folder);
        }
    }

    private void Sync(string folder)
    {
        if (workspace.Lasts)
        {
            Disk.SyncFolder(folder);
        }
    }

    private void Furnish(Call call, string folder)
    {
        var parent = call.Parent;
        if (parent.IsStart)
        {
            _ =
                program.Spec.Starts.Count == 0
                    ? 0
                    : StateFiles.Copy(program.Spec.Starts[parent.Slot].Path, folder, program.Keeps, isStart: true);
        }
        else if (
            Stored(parent) is not { } record
            || record.Digest != call.History
            || StateFiles.Copy(workspace.FolderOf(parent), folder, path => path != RecordName) != record.Bytes
        )
        {
            throw new StateLostException(workspace.FolderOf(parent));
        }
    }

    /// <summary>Makes a lost or truncated state again from its nearest stored ancestor. The program must repeat its outputs.</summary>
    private void Restore(StateName lost, CancellationToken cancellation)
    {
        SimulationException Hopeless(string why) =>
            new(
                $"the state {workspace.FolderOf(lost)} is missing or damaged, and {why}. "
                    + $"Delete {workspace.FolderOf(lost.Job)} and resume, to run that part again."
            );

        // Clones of one lost state take turns, so that none deletes what another has just restored.
        lock (workspace)
        {
            var missing = new Stack<CallRecord>();
            for (var name = lost; !name.IsStart && !IsWhole(name); name = missing.Peek().Call.Parent)
            {
                missing.Push(Find(name) ?? throw Hopeless("so is the record of how it was made"));
            }

            foreach (var record in missing)
            {
                Discard(record.Call.Name);
                if (!Run(record.Call, cancellation).Rows.SequenceEqual(record.Rows))
                {
                    Discard(record.Call.Name);
                    File.WriteAllBytes(workspace.RecordOf(record.Call.Name), record.ToBytes());
                    throw Hopeless("the program did not repeat it from the same state and seed");
                }
            }
        }
    }

    private bool IsWhole(StateName name) =>
        Stored(name)?.Bytes is { } bytes
        && bytes
            == StateFiles
                .Within(workspace.FolderOf(name))
                .Sum(file => file is { Path: not RecordName, Info: FileInfo { LinkTarget: null } info } ? info.Length : 0);

    private sealed class StateLostException(string folder) : IOException($"{folder} is missing or damaged");
}
