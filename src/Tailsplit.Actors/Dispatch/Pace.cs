using Tailsplit.Engine;

namespace Tailsplit.Actors.Dispatch;

/// <summary>Learns how long jobs take, and so how best to hand them out. It guides scheduling, never a digit.</summary>
internal sealed class Pace(Run run)
{
    /// <summary>Orders are filled up to this much work, beside which their messages cost nothing.</summary>
    public const double OrderSeconds = 0.03;

    /// <summary>A whole job has no checkpoint, so this is the most work that a stop or a crash may cost a thread.</summary>
    private const double LongestWholeSeconds = 2;
    private const double ShortestSharedSeconds = 0.1;
    private const long LargestWholeBytes = 64 << 20;

    private Plan? measured;
    private double secondsPerJob;
    private double? secondsPerStep;

    public static int BatchSize(double? secondsEach, int waiting, int threads) =>
        secondsEach is { } seconds ? (int)Math.Max(1, Math.Min(OrderSeconds / Math.Max(seconds, 1e-6), waiting / (2.0 * threads))) : 1;

    public long Bytes(Plan plan) => plan.Particles * Particle.BytesWith(run.Problem.Spec.Columns.Count);

    public int Shards(Plan plan) => Math.Max(1, (int)Math.Ceiling((double)plan.Particles / run.Problem.Models.Budget.ShardSize));

    /// <summary>One thread's time for a job, if there is anything to judge by.</summary>
    public double? Seconds(Plan plan) =>
        ReferenceEquals(plan, measured) ? secondsPerJob
        : plan.ExpectedSteps > 0 ? plan.ExpectedSteps * secondsPerStep
        : null;

    public void Record(Plan plan, int jobs, long steps, double seconds)
    {
        secondsPerJob = ReferenceEquals(plan, measured) ? (secondsPerJob + (seconds / jobs)) / 2 : seconds / jobs;
        (measured, secondsPerStep) = (plan, steps > 0 ? seconds / steps : secondsPerStep);
    }

    /// <summary>Whether to drive a job stage by stage, which can be checkpointed and shared between threads but costs messages.</summary>
    public bool ShouldSpread(Plan plan, int waiting, int threads)
    {
        var wouldLeaveThreadsIdle = Shards(plan) > 1 && waiting < threads;
        return run.Scheduling.HasLongSteps
            || Bytes(plan) > LargestWholeBytes
            || Seconds(plan) switch
            {
                // A job of unknown length may be long, and a run that has lasted a while will not notice the messages.
                null => Shards(plan) > 1 || run.Seconds > LongestWholeSeconds,
                var seconds => seconds > (wouldLeaveThreadsIdle ? ShortestSharedSeconds : LongestWholeSeconds),
            };
    }
}
