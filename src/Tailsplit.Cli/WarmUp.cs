using Tailsplit.Reports;

namespace Tailsplit.Cli;

/// <summary>A small run spends most of its time loading and compiling code, so idle cores do that ahead of need.</summary>
internal static class WarmUp
{
    public static void Begin(string[] arguments)
    {
        if (
            arguments is not ["run" or "resume", ..]
            || arguments.Any(word => word.StartsWith("--cluster", StringComparison.Ordinal))
            || Environment.ProcessorCount == 1
        )
        {
            return;
        }

        Simulation.Prepare();
        new Thread(Report.Rehearse) { IsBackground = true, Name = "warm-up" }.Start();
    }
}
