using System.Text.Json;
using Tailsplit.Specification;

namespace Tailsplit.Actors.Campaigns;

/// <summary>A campaign as a reader sees it, whether it is running or not.</summary>
/// <param name="Result">The result so far, with its sample.</param>
/// <param name="Source">The problem as it was run.</param>
/// <param name="Command">The commands that repeat the campaign, one to a line.</param>
internal sealed record CampaignView(Result Result, ProblemSource Source, string? Command)
{
    /// <summary>Sums up the saved replicates again, since result.json has no sample.</summary>
    public static CampaignView Read(string folder)
    {
        var recovery = new Recovery(folder);
        return new CampaignView(
            Summarise(recovery, CampaignLock.IsHeld(new Layout(folder))),
            recovery.Latest.Problem,
            recovery.Latest.Command
        );
    }

    public static Result Status(string folder)
    {
        var (layout, recovery) = (new Layout(folder), new Recovery(folder));
        var running = recovery.Latest.Status == RunStatus.Running && CampaignLock.IsHeld(layout);
        Result? written = null;
        if (running || recovery.Latest.Status != RunStatus.Running)
        {
            Files.Try(() =>
                written = JsonSerializer.Deserialize(
                    File.ReadAllBytes(running ? layout.Progress : layout.Result),
                    ResultJson.Default.Result
                )
            );
        }

        return written?.Status == recovery.Latest.Status ? written : Summarise(recovery, running);
    }

    private static Result Summarise(Recovery recovery, bool running)
    {
        var (ledger, manifest) = recovery.Load(Problem.From(recovery.Latest.Problem), recovery.Latest.Settings, withSnapshots: false);
        var status = manifest.Status switch
        {
            RunStatus.Failed => RunStatus.Failed,
            _ when ledger.IsComplete => RunStatus.Done,
            _ => running ? RunStatus.Running : RunStatus.Stopped,
        };
        var result = ledger.ToResult(status, manifest.Seconds);
        return status is RunStatus.Failed or RunStatus.Stopped && manifest.Message is not null
            ? result with
            {
                Message = manifest.Message,
            }
            : result;
    }
}
