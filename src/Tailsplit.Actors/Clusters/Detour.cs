namespace Tailsplit.Actors.Clusters;

/// <summary>The way that one worker's packets take to another.</summary>
internal enum Route
{
    Direct,
    Both,
    Relayed,
}

/// <summary>
/// Chooses between a direct link and the way through the coordinator. Late packets are sent both ways, and the way that confirms them
/// is kept: so a link that is down or crawls is avoided, and a peer that was merely busy is not.
/// </summary>
/// <param name="changed">Told when the direct link is left (false), and when it is used again (true).</param>
internal sealed class Detour(Action<bool> changed)
{
    /// <summary>Going back to a bad link costs a few ticks, so it is left for ten times as long, and twice as long each time.</summary>
    private const int FirstTicks = 30;
    private const int MostTicks = 3_600;
    private int length = FirstTicks;
    private int ticksLeft;

    public Route Route { get; private set; }

    /// <returns>Whether to probe the direct link.</returns>
    public bool Tick() => Route == Route.Relayed && (ticksLeft = Math.Max(0, ticksLeft - 1)) == 0;

    /// <summary>Packets are late. False if both ways are being tried already, or have been.</summary>
    public bool TryRace()
    {
        var starts = Route == Route.Direct;
        Route = starts ? Route.Both : Route;
        return starts;
    }

    /// <summary>A receipt has come by this way, and no packet is out.</summary>
    public void Flushed(bool byRelay)
    {
        switch (Route)
        {
            case Route.Both when byRelay:
                (Route, ticksLeft, length) = (Route.Relayed, length, Math.Min(MostTicks, 2 * length));
                changed(false);
                break;
            case Route.Both:
                Route = Route.Direct;
                break;
            case Route.Relayed when !byRelay && ticksLeft == 0:
                Route = Route.Direct;
                changed(true);
                break;
        }
    }
}
