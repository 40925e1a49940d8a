namespace Tailsplit.Engine;

/// <summary>Enough to walk a path again: where it began, and the stream of each segment.</summary>
internal sealed record Lineage(double[] Root, byte[]? Payload, int RootStep, Segment? Last)
{
    public Lineage Then(ulong key, int steps, bool branched) =>
        steps == 0 ? this : this with { Last = new Segment(Last, key, steps, branched) };

    public Stack<Segment> Segments()
    {
        var segments = new Stack<Segment>();
        for (var segment = Last; segment is not null; segment = segment.Before)
        {
            segments.Push(segment);
        }

        return segments;
    }
}

/// <summary>A stretch of a path drawn from one stream. Clones share the segments before their branching.</summary>
internal sealed class Segment(Segment? before, ulong key, int steps, bool branched)
{
    public Segment? Before => before;

    public ulong Key => key;

    public int Steps => steps;

    public bool Branched => branched;
}
