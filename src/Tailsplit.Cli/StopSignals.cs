using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Tailsplit.Cli;

/// <summary>Turns SIGINT, SIGTERM and SIGHUP into a request to stop, so that the work in progress is saved.</summary>
internal sealed class StopSignals : IDisposable
{
    /// <summary>A wrapper may pass on a Ctrl-C that this process also had from the terminal.</summary>
    private static readonly TimeSpan Echo = TimeSpan.FromSeconds(1);
    private readonly CancellationTokenSource stopping = new();
    private readonly PosixSignalRegistration[] registrations;
    private long firstSignal;

    public StopSignals() =>
        registrations = [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop),
            PosixSignalRegistration.Create(PosixSignal.SIGHUP, Stop),
        ];

    public CancellationToken Token => stopping.Token;

    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

    private void Stop(PosixSignalContext signal)
    {
        var first = Interlocked.CompareExchange(ref firstSignal, Stopwatch.GetTimestamp(), 0);

        // A second Ctrl-C ends the process at once, which costs only the work since the last checkpoint.
        signal.Cancel = first == 0 || signal.Signal != PosixSignal.SIGINT || Stopwatch.GetElapsedTime(first) < Echo;
        stopping.Cancel();
    }
}
