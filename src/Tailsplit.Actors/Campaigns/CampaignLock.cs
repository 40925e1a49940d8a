namespace Tailsplit.Actors.Campaigns;

/// <summary>Keeps a second coordinator out. The operating system lets go of it however the process ends.</summary>
internal sealed class CampaignLock : IDisposable
{
    private const int Tries = 10;
    private static readonly TimeSpan BetweenTries = TimeSpan.FromMilliseconds(30);
    private readonly FileStream stream;

    private CampaignLock(Layout layout, FileStream stream) => (Layout, this.stream) = (layout, stream);

    public Layout Layout { get; }

    public static CampaignLock TakeExisting(string folder)
    {
        // Reading first refuses a newer format before the lock's file could be made.
        _ = new Recovery(folder);
        return Take(new Layout(folder));
    }

    public static CampaignLock Take(Layout layout)
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return new CampaignLock(layout, new FileStream(layout.Lock, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None));
            }
            catch (IOException) when (attempt < Tries)
            {
                // A status holds the lock for an instant.
                Thread.Sleep(BetweenTries);
            }
            catch (Exception fault) when (Files.IsFault(fault))
            {
                throw new ProblemException(
                    IsHeld(layout)
                        ? $"{layout.Folder}: another coordinator is running this campaign. Stop it first, "
                            + "or watch it with 'tailsplit status'."
                        : $"{layout.Folder}: cannot write here: {fault.Message}"
                );
            }
        }
    }

    public static bool IsHeld(Layout layout)
    {
        try
        {
            using var probe = new FileStream(layout.Lock, FileMode.Open, FileAccess.Read, FileShare.Read);
            return false;
        }
        catch (Exception fault) when (Files.IsFault(fault))
        {
            return fault.GetType() == typeof(IOException);
        }
    }

    public void Dispose() => stream.Dispose();
}
