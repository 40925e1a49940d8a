namespace Tailsplit.Stages;

/// <summary>Enough to walk a path again: where it began, and the stream of each leg.</summary>
internal sealed record Trail(double[] Root, byte[]? Payload, int RootStep, Leg? Last)
{
    public Trail Then(ulong key, int steps, bool branched) => steps == 0 ? this : this with { Last = new Leg(Last, key, steps, branched) };

    public Stack<Leg> Legs()
    {
        var legs = new Stack<Leg>();
        for (var leg = Last; leg is not null; leg = leg.Before)
        {
            legs.Push(leg);
        }

        return legs;
    }
}

/// <summary>A stretch of a path drawn from one stream. Clones share the legs before their branching.</summary>
internal sealed class Leg(Leg? before, ulong key, int steps, bool branched)
{
    public Leg? Before => before;

    public ulong Key => key;

    public int Steps => steps;

    public bool Branched => branched;
}
