namespace Tailsplit.Actors.Coordination;

/// <summary>The pace of a run's steps, over the later half of its time.</summary>
/// <remarks>The earlier half holds the start-up and, after a resume, calls that were only read back from the disk.</remarks>
internal sealed class StepRate
{
    /// <summary>Marks this many times further apart than the last keep their number small over weeks.</summary>
    private const double Spacing = 1.1;

    private readonly Queue<(TimeSpan At, long Steps)> marks = [];
    private TimeSpan last;

    /// <summary>Null until steps have been seen to pass.</summary>
    public TimeSpan? TimeLeft(TimeSpan now, long steps, long expected)
    {
        if (now >= last * Spacing)
        {
            marks.Enqueue((last = now, steps));
        }

        while (marks.Count > 1 && marks.ElementAt(1) is var next && next.At <= now / 2 && next.Steps < steps)
        {
            marks.Dequeue();
        }

        var (since, before) = marks.Peek();
        return steps > before
            ? TimeSpan.FromSeconds(Math.Min((now - since).TotalSeconds * Math.Max(0, expected - steps) / (steps - before), int.MaxValue))
            : null;
    }
}
