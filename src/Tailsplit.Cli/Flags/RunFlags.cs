using System.CommandLine;

namespace Tailsplit.Cli.Flags;

/// <summary>The flags that say where and for how long to compute. None of them changes a digit.</summary>
internal sealed class RunFlags
{
    private readonly Option<string> threads = Flag.Threads();
    private readonly Option<string> maxTime = new("--max-time")
    {
        HelpName = "D",
        Description = "Stop after this long, such as 90s or 11h30m, and exit with 75.",
    };
    private readonly Option<string> checkpointEvery = new("--checkpoint-every")
    {
        HelpName = "D",
        Description = "The time between checkpoints. Default: 60s.",
    };
    private readonly Option<string> cluster = new("--cluster")
    {
        HelpName = "DIR",
        Description = "Take workers from the cluster that 'cluster init' wrote to DIR.",
    };
    private readonly Option<string> workers = new("--workers")
    {
        HelpName = "N",
        Description = "Wait for N remote workers before starting.",
    };
    private readonly Option<string> maxWait = new("--max-wait")
    {
        HelpName = "D",
        Description = "Save and fail after this long without workers. Default: wait.",
    };

    /// <param name="command">Gets the flags.</param>
    /// <param name="keepsCampaign">If not, it takes only the threads and the time limit.</param>
    public RunFlags(Command command, bool keepsCampaign = true) =>
        Array.ForEach<Option>(
            keepsCampaign ? [threads, maxTime, checkpointEvery, cluster, workers, maxWait] : [threads, maxTime],
            command.Add
        );

    public RunOptions Read(ParseResult parsed)
    {
        var options = new RunOptions
        {
            Threads = Flag.Whole(parsed, threads),
            MaxTime = Flag.Duration(parsed, maxTime),
            CheckpointEvery = Flag.Duration(parsed, checkpointEvery),
            Cluster = parsed.GetValue(cluster),
            Workers = Flag.Whole(parsed, workers) ?? 0,
            MaxWait = Flag.Duration(parsed, maxWait),
        };
        options.Validate();
        return options;
    }
}
