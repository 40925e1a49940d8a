using Tailsplit.Actors.Dispatch;
using Tailsplit.Models.Program;

namespace Tailsplit.Actors.Campaigns;

/// <summary>Ties an external program's states to a campaign: a job's call records go once a checkpoint holds its outcome.</summary>
internal static class Housekeeping
{
    /// <returns>Null for any other kind of model.</returns>
    public static Workspace? Open(Problem problem, Campaign? campaign, RunOptions options)
    {
        if (problem.Program is null)
        {
            return null;
        }

        var workspace = Workspace.Open(campaign?.Folder, Teams.Slots(options.LocalThreads, problem));
        campaign?.Committed = (checkpoint, isComplete) =>
            Array.ForEach(isComplete ? workspace.Jobs() : [.. Saved(workspace, checkpoint)], workspace.Forget);
        return workspace;
    }

    private static IEnumerable<string> Saved(Workspace workspace, Checkpoint checkpoint) =>
        checkpoint
            .Finished.Where(result => result.Job.IsReplicate)
            .Select(result => Workspace.NameOf(result.Job))
            .Concat(checkpoint.Design is null ? [] : workspace.Jobs(Workspace.Trial));
}
