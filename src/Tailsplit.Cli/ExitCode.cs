namespace Tailsplit.Cli;

/// <summary>The exit codes, which scripts rely on.</summary>
internal static class ExitCode
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int NotReached = 3;
    public const int Stopped = 75;

    public static int Of(RunStatus status) =>
        status switch
        {
            RunStatus.Done => Done,
            RunStatus.NotReached => NotReached,
            RunStatus.Failed => Failed,
            _ => Stopped,
        };
}
