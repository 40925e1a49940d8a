using System.Globalization;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>Keeps a path for study: its first and last restart files, every call's seed, and every row of output.</summary>
internal static class PathArchive
{
    /// <returns>The folder, relative to the campaign.</returns>
    public static string Write(ProblemSpec problem, ExternalProgram program, Workspace workspace, IReadOnlyList<CallRecord> path)
    {
        var (first, last) = (path[0].Call.Parent, path[^1].Call.Name);
        var relative = $"paths/{last.Job}/{last.Folder}";
        var folder = Path.Join(workspace.Folder, relative);

        // A job that is being retraced may have archived the path already, and deleted its states since.
        if (Directory.Exists(folder))
        {
            return relative;
        }

        var draft = Directory.CreateDirectory(Path.Join(workspace.FolderOf(last.Job), $"{Workspace.Running}{Guid.NewGuid():N}")).FullName;
        foreach (var (title, name) in new[] { ("first", first), ("last", last) })
        {
            var source =
                !name.IsStart ? workspace.FolderOf(name)
                : program.Spec.Starts.Count > 0 ? program.Spec.Starts[name.Slot].Path
                : null;
            if (Directory.Exists(source))
            {
                StateFiles.Copy(source, Directory.CreateDirectory(Path.Join(draft, title)).FullName, program.Keeps, name.IsStart);
            }
        }

        var (dt, width) = (problem.Timing.Dt, program.Spec.Outputs.Count);
        static string Line(double time, IEnumerable<double> values) =>
            string.Join(
                ',',
                values
                    .Select(value => value.ToString(CultureInfo.InvariantCulture))
                    .Prepend(time.ToString("G15", CultureInfo.InvariantCulture))
            );
        File.WriteAllLines(
            Path.Join(draft, "calls.csv"),
            ["time,seed,branched", .. path.Select(each => Line(each.Call.Clock * dt, [each.Call.Seed, each.Call.Branched ? 1 : 0]))]
        );
        File.WriteAllLines(
            Path.Join(draft, "outputs.csv"),
            path.SelectMany(each =>
                    each.Rows.Chunk(width)
                        .Select((row, index) => Line((each.Call.Clock + ((index + 1.0) * width / each.Rows.Length)) * dt, row))
                )
                .Prepend($"t,{string.Join(',', program.Spec.Outputs)}")
        );
        StateFiles.Settle(draft, _ => true, durable: true);
        Disk.SyncFolder(draft);
        var parent = Directory.CreateDirectory(Path.GetDirectoryName(folder)!);
        StateFiles.Publish(draft, folder);
        StateFiles.Delete(draft);
        Array.ForEach([parent.FullName, parent.Parent!.FullName, workspace.Folder], Disk.SyncFolder);
        return relative;
    }
}
