using System.Collections.Concurrent;
using System.Diagnostics;

namespace Tailsplit.Cli.Output;

/// <summary>
/// Shows a run's progress on standard error until it is disposed: redrawn in a terminal, and as occasional lines elsewhere.
/// </summary>
internal sealed class ProgressDisplay : IProgress<RunProgress>, IAsyncDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(0.125);

    /// <summary>A run that is over sooner needs no progress.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(0.75);
    private static readonly TimeSpan FirstLine = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(10);

    private readonly Terminal terminal;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly TaskCompletionSource over = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConcurrentQueue<string> notices = [];
    private readonly Task showing;
    private volatile RunProgress latest = new() { Phase = RunPhase.Pilot };

    /// <param name="terminal">Where to show it.</param>
    /// <param name="opening">Said once, if the run is not over at once.</param>
    public ProgressDisplay(Terminal terminal, string? opening = null)
    {
        this.terminal = terminal;
        showing = ShowAsync(opening);
    }

    public void Report(RunProgress value) => latest = value;

    /// <summary>Adds a line that stays.</summary>
    public void Notify(string notice) => notices.Enqueue(notice);

    public async ValueTask DisposeAsync()
    {
        over.TrySetResult();
        await showing;
        Flush(terminal.Tell);
    }

    private async Task ShowAsync(string? opening)
    {
        if (!await GoesOnAsync(Patience))
        {
            return;
        }

        if (opening is not null)
        {
            terminal.Tell(opening);
        }

        try
        {
            await (terminal.IsLive ? RedrawAsync() : WriteLinesAsync());
        }
        catch (IOException)
        {
            // The terminal has gone, and the run has not.
        }
    }

    private Task RedrawAsync() => LiveView.ShowAsync(terminal, async (write, draw) =>
        {
            do
            {
                Flush(write);
                draw(latest, clock.Elapsed);
            } while (await GoesOnAsync(Tick));
        });

    /// <summary>The gaps grow, so that a log has a few lines for a minute's run and a few hundred for a day's.</summary>
    private async Task WriteLinesAsync()
    {
        var (due, shown) = (FirstLine, (latest.Phase, Note: default(string)));
        do
        {
            Flush(terminal.Tell);
            var (progress, now) = (latest, clock.Elapsed);
            if (now >= due || ((progress.Phase, progress.Note) != shown && (now >= FirstLine || progress.Note is not null)))
            {
                terminal.Tell(ProgressText.Line(progress, now));
                (due, shown) = (now + (now < LongestSilence ? now : LongestSilence), (progress.Phase, progress.Note));
            }
        } while (await GoesOnAsync(Tick));
    }

    private async Task<bool> GoesOnAsync(TimeSpan pause) => await Task.WhenAny(over.Task, Task.Delay(pause)) != over.Task;

    private void Flush(Action<string> write)
    {
        while (notices.TryDequeue(out var notice))
        {
            write(notice);
        }
    }
}
