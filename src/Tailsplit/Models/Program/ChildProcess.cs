using System.ComponentModel;
using System.Diagnostics;
using System.Text;

namespace Tailsplit.Models.Program;

/// <summary>Runs a program to its end, and sees to it that nothing which it started goes on.</summary>
internal static class ChildProcess
{
    private const int TailBytes = 4_000;
    private static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(500);

    /// <returns>Why the program failed, or null; and the end of what it wrote to standard error, else to standard output.</returns>
    public static (string? Failure, string Said) Run(ProcessStartInfo start, string mark, TimeSpan? timeout, CancellationToken cancellation)
    {
        (start.RedirectStandardInput, start.RedirectStandardOutput, start.RedirectStandardError) = (true, true, true);
        Descendants.Mark(start, mark);
        using var process = new Process { StartInfo = start };
        try
        {
            process.Start();
        }
        catch (Win32Exception fault)
        {
            var hint =
                fault.NativeErrorCode is 2 or 8 && File.Exists(start.FileName)
                    ? ". A script needs a first line such as #!/bin/sh, and Unix line endings"
                    : "";
            return ($"it could not be started: {new Win32Exception(fault.NativeErrorCode).Message}{hint}", "");
        }

        process.StandardInput.Close();
        using Stream errors = process.StandardError.BaseStream,
            output = process.StandardOutput.BaseStream;
        Task<string>[] tails = [TailAsync(errors), TailAsync(output)];
        bool inTime;
        Task? ending = null;
        using (cancellation.Register(() => ending = Task.Run(() => End(process, mark), CancellationToken.None)))
        {
            inTime = process.WaitForExit(timeout ?? Timeout.InfiniteTimeSpan);
        }

        // A program that is asked to end may exit with 0, and its work is cut short all the same.
        if (ending is not null)
        {
            ending.Wait(CancellationToken.None);
            throw new OperationCanceledException(cancellation);
        }

        if (!inTime)
        {
            End(process, mark);
            process.WaitForExit();
        }

        // Pipes that stay open mean that something was left running in the background.
        if (!inTime || process.ExitCode != 0 || !Task.WaitAll(tails, Moment))
        {
            Descendants.End(mark);
            Task.WaitAll(tails, Moment);
        }

        // Ctrl-C and a scheduler's TERM reach the program first, and its death then is a stop and no failure.
        if (process.ExitCode is 130 or 143)
        {
            cancellation.WaitHandle.WaitOne(2 * Moment);
        }

        if (process.ExitCode != 0)
        {
            cancellation.ThrowIfCancellationRequested();
        }

        var failure =
            !inTime ? $"it ran past its timeout of {Formulas.Place.Number(timeout!.Value.TotalSeconds)} s"
            : process.ExitCode == 0 ? null
            : $"it exited with code {process.ExitCode}"
                + (process.ExitCode is > 128 and < 160 && !OperatingSystem.IsWindows() ? $" (signal {process.ExitCode - 128})" : "");
        return (
            failure,
            tails.Where(tail => tail.IsCompletedSuccessfully).Select(tail => tail.Result).FirstOrDefault(text => text.Length > 0, "")
        );
    }

    private static void End(Process process, string mark)
    {
        Descendants.End(mark);
        try
        {
            process.Kill(entireProcessTree: true);
        }
        catch (Exception fault) when (fault is InvalidOperationException or Win32Exception or AggregateException)
        {
            // It has just ended, or part of its tree has.
        }
    }

    private static async Task<string> TailAsync(Stream stream)
    {
        var (buffer, used) = (new byte[4 * TailBytes], 0);
        try
        {
            while (await stream.ReadAsync(buffer.AsMemory(used)).ConfigureAwait(false) is > 0 and var read)
            {
                if ((used += read) == buffer.Length)
                {
                    buffer.AsSpan(^(used = TailBytes)).CopyTo(buffer);
                }
            }
        }
        catch (Exception fault) when (fault is IOException or ObjectDisposedException or OperationCanceledException)
        {
            // The call is over, and whatever was read is its tail.
        }

        return Encoding.UTF8.GetString(buffer.AsSpan(Math.Max(0, used - TailBytes)..used)).Trim();
    }
}
