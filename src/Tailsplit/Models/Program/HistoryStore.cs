using Tailsplit.Engine;

namespace Tailsplit.Models.Program;

/// <summary>Keeps the files that calls write for later study, each for as long as its call has a descendant.</summary>
/// <remarks>They lie in <c>history</c>, in a folder for each replicate and call. A pilot's and the burn-in's are not kept.</remarks>
internal sealed class HistoryStore(ExternalProgram program, Workspace workspace)
{
    private const string Root = "history";

    /// <summary>The parent of each call that was an ancestor at the last sweep.</summary>
    private Dictionary<StateName, StateName> ancestors = [];

    /// <summary>The calls of members that are final already.</summary>
    private readonly HashSet<string> final = [];

    public static HistoryStore? For(ExternalProgram program, Workspace? workspace) =>
        program.Spec.History.Count > 0 && workspace is { Lasts: true } ? new(program, workspace) : null;

    public static string PathOf(StateName name) => $"{Root}/{name.Job}/{name.Folder}";

    /// <summary>Takes the history out of a finished call's folder, before that becomes a state.</summary>
    public void Collect(Call call, string folder)
    {
        if (call.Clock < 0 || call.Name.Job.StartsWith(Workspace.Trial, StringComparison.Ordinal))
        {
            return;
        }

        var (draft, target) = ($"{folder}-{Root}", Path.Join(workspace.Folder, PathOf(call.Name)));
        Directory.CreateDirectory(draft);

        // Links are followed, since what they point at will not last. A file that is also state stays where it is.
        foreach (
            var (path, info) in StateFiles
                .Within(folder, followLinks: true)
                .Where(file => file.Info is FileInfo && program.IsHistory(file.Path))
                .ToArray()
        )
        {
            var copy = Path.Join(Directory.CreateDirectory(Path.Join(draft, Path.GetDirectoryName(path))).FullName, info.Name);
            Action<string, string> take =
                program.Keeps(path) || info.LinkTarget is not null || IsBehindLink(folder, path) ? File.Copy : File.Move;
            take(info.FullName, copy);
        }

        StateFiles.Settle(draft, _ => true, durable: true);
        Disk.SyncFolder(draft);
        var parent = Directory.CreateDirectory(Path.GetDirectoryName(target)!);
        StateFiles.Delete(target);
        StateFiles.Publish(draft, target);
        StateFiles.Delete(draft);
        Array.ForEach([parent.FullName, parent.Parent!.FullName, workspace.Folder], Disk.SyncFolder);
    }

    public void KeepForGood(IEnumerable<MemberPath> members) => final.UnionWith(members.SelectMany(member => member.Folders ?? []));

    /// <summary>
    /// Deletes what no living state descends from. Later stages' stay: a job that is being retraced has not got to them yet.
    /// </summary>
    public void Sweep(string job, int stage, IEnumerable<StateName> living)
    {
        var found = new Dictionary<StateName, StateName>();
        foreach (var state in living)
        {
            for (var name = state; name.Job == job && !found.ContainsKey(name); name = found[name])
            {
                if (!ancestors.TryGetValue(name, out var parent))
                {
                    // Without the record, no call can be shown to have no descendant.
                    if (CallStore.Find(workspace, name) is not { } record)
                    {
                        return;
                    }

                    parent = record.Call.Parent;
                }

                found[name] = parent;
            }
        }

        ancestors = found;
        foreach (var name in Workspace.StatesIn(Path.Join(workspace.Folder, Root, job), job))
        {
            if (name.Stage <= stage && !found.ContainsKey(name) && !final.Contains(PathOf(name)))
            {
                StateFiles.Delete(Path.Join(workspace.Folder, PathOf(name)));
            }
        }
    }

    private static bool IsBehindLink(string folder, string path) =>
        Path.GetDirectoryName(path) is { Length: > 0 } above
        && (new DirectoryInfo(Path.Join(folder, above)).LinkTarget is not null || IsBehindLink(folder, above));
}
