namespace Tailsplit.Actors.Campaigns;

/// <summary>Keeps a second coordinator out: by a lock and, where locks do not work, by a heartbeat.</summary>
internal sealed class CampaignLock : IDisposable
{
    private const int Tries = 10;
    private static readonly TimeSpan BetweenTries = TimeSpan.FromMilliseconds(30);
    private readonly FileLock held;
    private Heartbeat? heartbeat;

    private CampaignLock(Layout layout, FileLock held) => (Layout, this.held, heartbeat) = (layout, held, new Heartbeat(layout));

    public Layout Layout { get; }

    public static CampaignLock TakeExisting(string folder)
    {
        // Reading first refuses a newer format before the lock's file could be made.
        _ = new Recovery(folder);
        return Take(new Layout(folder));
    }

    public static CampaignLock Take(Layout layout)
    {
        try
        {
            // A status may hold the lock for an instant.
            var held = FileLock.TryTake(layout.Lock, isExclusive: true);
            for (var attempt = 1; held is null && attempt < Tries; attempt++)
            {
                Thread.Sleep(BetweenTries);
                held = FileLock.TryTake(layout.Lock, isExclusive: true);
            }

            if (held is not null && Heartbeat.Listen(layout) is not true)
            {
                return new CampaignLock(layout, held);
            }

            held?.Dispose();
            throw new ProblemException(
                $"{layout.Folder}: another coordinator is running this campaign. Stop it first, or watch it with 'tailsplit status'."
            );
        }
        catch (Exception fault) when (Files.IsFault(fault))
        {
            throw new ProblemException($"{layout.Folder}: cannot write here: {fault.Message}");
        }
    }

    /// <summary>The lock is tried only if the heartbeat has stopped, as it does in a suspended job.</summary>
    public static bool IsHeld(Layout layout)
    {
        var isHeld = Heartbeat.Listen(layout);
        if (isHeld is null)
        {
            Files.Try(() =>
            {
                using var probe = FileLock.TryTake(layout.Lock, isExclusive: false);
                isHeld = probe is null;
            });
        }

        return isHeld is true;
    }

    public void Dispose()
    {
        Interlocked.Exchange(ref heartbeat, null)?.Dispose();
        held.Dispose();
    }
}
