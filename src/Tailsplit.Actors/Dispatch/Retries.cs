using Serilog;
using Tailsplit.Actors.Workers;
using Tailsplit.Engine;
using Tailsplit.Models.Program;

namespace Tailsplit.Actors.Dispatch;

/// <summary>A piece of work that is the same wherever it is done: one shard at one stage of a job, or with neither, all of it.</summary>
internal readonly record struct WorkName(JobName Job, int Stage = -1, int Shard = -1);

/// <summary>
/// Tells a broken node from a broken model. Failed work is tried elsewhere, and counts only when it has failed there too.
/// </summary>
/// <param name="roster">The workers.</param>
/// <param name="log">Told of each worker that is set aside.</param>
/// <param name="condemn">Takes the jobs whose failure is their own.</param>
internal sealed class Retries(Roster roster, ILogger log, Action<JobResult> condemn)
{
    /// <summary>Two broken nodes may meet one call by chance, while each further try costs a call's time and the calls in flight.</summary>
    private const int HostsToAgree = 3;
    private readonly Dictionary<WorkName, List<(RosterEntry[] Team, Fault Fault)>> open = [];
    private readonly HashSet<JobName> condemned = [];

    /// <summary>The work on which each worker was last asked for a second opinion.</summary>
    private readonly Dictionary<RosterEntry, WorkName> recalled = [];

    /// <summary>False where a failure cannot be a node's: without a cluster, or with formulas, which every node computes alike.</summary>
    public required bool IsOn { get; set; }

    /// <returns>Whether the job is to be run again. If not, the caller reports the fault.</returns>
    public bool TryElsewhere(PoolNode node, WorkName work, Fault fault)
    {
        if (!IsOn || condemned.Contains(work.Job))
        {
            return false;
        }

        open.TryAdd(work, []);
        open[work].Add((node.Team, fault));

        // A recalled worker may be handed other work first. Failing that is its answer, or it would be recalled without end.
        if (recalled.Remove(node.Team[0], out var doubted) && doubted != work && open.TryGetValue(doubted, out var failures))
        {
            failures.Add((node.Team, fault));
        }

        log.Warning(
            "Worker {Worker:l} is set aside for {Time:l}, and its work is tried elsewhere, because {Cause:l}",
            string.Join(" with ", node.Team.AsEnumerable()),
            Logs.Span(roster.SetAside(node.Team)),
            fault.Message.Replace(ProgramRunner.Advice, "", StringComparison.Ordinal).TrimEnd()
        );
        return true;
    }

    public void Succeeded(WorkName work) => open.Remove(work);

    /// <summary>A new round has begun, and nothing of the last will be tried again.</summary>
    public void Forget() => open.Clear();

    /// <param name="nobodyIsLeft">Whether no worker can take work, and none is expected.</param>
    public void Review(bool nobodyIsLeft)
    {
        foreach (var work in open.Keys.Where(work => HostsOf(work).Length >= HostsToAgree).ToArray())
        {
            Condemn(work);
            nobodyIsLeft = false;
        }

        if (!nobodyIsLeft || open.Count == 0)
        {
            return;
        }

        // Those that were set aside over other work are the only second opinion to be had.
        var first = open.Keys.MinBy(work => (work.Job.Index, work.Stage, work.Shard));
        var others = roster
            .Connected.Except(roster.Willing)
            .Except(open[first].SelectMany(failure => failure.Team))
            .Where(entry => !entry.IsDismissed)
            .ToList();
        others.ForEach(entry => (entry.FailingUntil, recalled[entry]) = (TimeSpan.Zero, first));
        if (others.Count == 0)
        {
            Condemn(first);
        }
    }

    private string[] HostsOf(WorkName work) => [.. open[work].Select(failure => failure.Team[0].Row.Host).Distinct()];

    private void Condemn(WorkName work)
    {
        var failures = open[work];

        // Where the model has worked best, its failure is least likely to be the node's.
        var fault = failures.MaxBy(failure => (failure.Team[0].Row.Calls, failure.Team[0].Row.Tasks)).Fault;
        var workers = failures.SelectMany(failure => failure.Team).Distinct().ToList();
        var hosts = string.Join(", ", workers.Select(entry => entry.Row.Host).Distinct());
        workers.ForEach(entry => entry.Pardon());
        open.Remove(work);
        condemned.Add(work.Job);
        condemn(new JobResult(work.Job, null, fault with { Message = $"{fault.Message}\nIt failed on {hosts}." }));
    }
}
