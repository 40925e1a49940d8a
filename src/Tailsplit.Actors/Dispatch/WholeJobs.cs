using System.Diagnostics;
using Tailsplit.Actors.Workers;
using Tailsplit.Engine;

namespace Tailsplit.Actors.Dispatch;

/// <summary>Short jobs, which run from start to end on one worker, several to an order.</summary>
internal sealed class WholeJobs(WorkerPool pool, Pace pace, Retries retries, Action<JobResult[]> finish)
{
    private const double LeastOverdueSeconds = 1;
    private const double OverdueFactor = 5;
    private readonly HashSet<Batch> running = [];

    public void Start(PoolNode member, Backlog backlog, Plan plan)
    {
        var batch = new Batch(
            backlog,
            backlog.TakeBatch(plan, Pace.BatchSize(pace.Seconds(plan), backlog.Count, pool.Threads)),
            Stopwatch.GetTimestamp()
        );
        running.Add(batch);
        pool.Order(member, new RunJobs(plan, batch.Jobs), reply =>
        {
            var isOnlyCopy = running.Remove(batch);
            switch (reply)
            {
                case JobsDone done:
                    pace.Record(plan, done.Results.Length, done.Results.Sum(result => result.Outcome?.Steps ?? 0), done.Seconds);
                    finish([.. done.Results.Where(result => Stands(member, backlog, result))]);
                    break;
                case Abandoned { Fault: { } fault }:
                    finish([
                        .. batch
                            .Jobs.Take(1)
                            .Select(job => new JobResult(job, null, fault))
                            .Where(result => Stands(member, backlog, result)),
                    ]);
                    Array.ForEach(batch.Jobs[1..], backlog.Return);
                    break;
                case Abandoned when isOnlyCopy:
                    Array.ForEach(batch.Jobs, backlog.Return);
                    break;
            }
        });
    }

    /// <summary>Offers overdue jobs to idle nodes, so that a slow one holds nobody up. Either copy gives the same outcome.</summary>
    public void RepeatOverdue()
    {
        foreach (var batch in running.Where(IsOverdue).ToArray())
        {
            running.Remove(batch);
            Array.ForEach(batch.Jobs, batch.Backlog.Return);
        }
    }

    public void Cancel()
    {
        running.Clear();
        pool.TellAll(new Drop(null));
    }

    /// <summary>False if the job has failed and goes back to be tried elsewhere.</summary>
    private bool Stands(PoolNode member, Backlog backlog, JobResult result)
    {
        if (result.Fault is null)
        {
            retries.Succeeded(new WorkName(result.Job));
        }
        else if (retries.TryElsewhere(member, new WorkName(result.Job), result.Fault))
        {
            backlog.Return(result.Job);
            return false;
        }

        return true;
    }

    private bool IsOverdue(Batch batch) =>
        Stopwatch.GetElapsedTime(batch.Sent).TotalSeconds
        > LeastOverdueSeconds + (OverdueFactor * batch.Jobs.Length * pace.Seconds(batch.Backlog.PlanOf(batch.Jobs[0])));

    private sealed record Batch(Backlog Backlog, JobName[] Jobs, long Sent);
}
