using Tailsplit.Engine;

namespace Tailsplit.Actors.Dispatch;

/// <summary>A set of jobs for the dispatcher, which replaces the one before.</summary>
/// <param name="Number">The pilot's round, or <see cref="JobName.Replicates"/>.</param>
/// <param name="Plans">One for each trial, or one for all replicates.</param>
/// <param name="First">The lowest index without an outcome.</param>
/// <param name="Finished">Higher indices that have one.</param>
/// <param name="Snapshots">The files of jobs that were in progress.</param>
internal sealed record Round(
    int Number,
    IReadOnlyList<Plan> Plans,
    int First,
    IReadOnlySet<int> Finished,
    IReadOnlyDictionary<JobName, string> Snapshots
);

/// <summary>The jobs of a round that nobody has in hand, lowest index first.</summary>
internal sealed class Backlog(Round round)
{
    private readonly SortedSet<int> returned = [];
    private int next = round.First;

    /// <summary>No job at or above this index is started.</summary>
    public int Limit { get; set; }

    public Dictionary<JobName, string> Snapshots { get; } = new(round.Snapshots);

    /// <summary>About how many jobs are waiting.</summary>
    public int Count => returned.Count + Math.Max(0, Limit - next);

    public Plan PlanOf(JobName job) => round.Plans[Math.Min(job.Index, round.Plans.Count - 1)];

    public JobName? Peek()
    {
        while (round.Finished.Contains(next))
        {
            next++;
        }

        var index = returned.Count > 0 ? returned.Min : next;
        return index < Limit ? new JobName(round.Number, index) : null;
    }

    public void Take(JobName job)
    {
        if (!returned.Remove(job.Index))
        {
            next++;
        }
    }

    /// <summary>Takes the next jobs, as long as they share a plan and start from nothing.</summary>
    public JobName[] TakeBatch(Plan plan, int most)
    {
        var batch = new List<JobName>();
        while (batch.Count < most && Peek() is { } job && ReferenceEquals(PlanOf(job), plan) && !Snapshots.ContainsKey(job))
        {
            Take(job);
            batch.Add(job);
        }

        return [.. batch];
    }

    public void Return(JobName job) => returned.Add(job.Index);
}
