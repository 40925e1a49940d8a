using Tailsplit.Actors.Workers;

namespace Tailsplit.Actors.Dispatch;

/// <summary>Keeps the pool to the workers that can be trusted, and leaves a table of them in the campaign.</summary>
/// <param name="run">The run.</param>
/// <param name="pool">The nodes that get orders.</param>
/// <param name="roster">All workers.</param>
/// <param name="withdraw">Takes a node out of the pool, with whatever it holds.</param>
internal sealed class PoolManager(Run run, WorkerPool pool, Roster roster, Action<PoolNode> withdraw)
{
    /// <summary>Workers that start together, or replace one that was killed, join within this time of each other.</summary>
    private static readonly TimeSpan Latecomers = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan TableEvery = TimeSpan.FromSeconds(2);
    private readonly bool isCluster = run.Options.Cluster is not null;
    private readonly int cores = Teams.CoresOf(run.Problem);
    private bool started;
    private TimeSpan lastWorking = run.Elapsed;
    private TimeSpan nextTable;
    private Task writing = Task.CompletedTask;

    /// <summary>Remote processes, whether they get work or not.</summary>
    public int Workers => roster.Connected.Count - Math.Min(1, run.Options.LocalThreads);

    public bool IsWaiting => !started || pool.Threads == 0;

    /// <summary>Whether no worker can take work, and no other is expected.</summary>
    public bool NobodyIsLeft =>
        pool.Threads == 0 && (run.Elapsed - roster.ChangedAt > Latecomers || (run.Options.Workers > 0 && Workers >= run.Options.Workers));

    /// <summary>Why nothing is being computed, if so.</summary>
    public string? Hindrance =>
        !IsWaiting ? null
        : Workers == 0 ? "none is connected"
        : !started ? $"{Workers} of {run.Options.Workers} are connected"
        : roster.Willing.Sum(entry => entry.Row.Threads) is > 0 and var threads ? $"a call needs {cores} cores, and they have {threads}"
        : "all that are connected are set aside or leaving";

    public void Regroup()
    {
        var willing = roster.Willing.ToHashSet();
        Array.ForEach([.. pool.Nodes.Where(node => !willing.IsSupersetOf(node.Team))], withdraw);
        Admit(roster.Trusted);
        if (pool.Threads == 0)
        {
            Admit(willing);
        }

        started |= Workers >= run.Options.Workers;
    }

    /// <exception cref="SimulationException">The run has waited for as long as it may.</exception>
    public void Tick()
    {
        lastWorking = IsWaiting ? lastWorking : run.Elapsed;
        if (run.Elapsed - lastWorking > run.Options.MaxWait)
        {
            throw new SimulationException(
                $"it has waited {Logs.Span(run.Options.MaxWait.Value)} for workers: {Hindrance}. Their own output should say why. "
                    + "Put that right, then run 'tailsplit resume'."
            );
        }

        if (run.Elapsed >= nextTable && writing.IsCompleted)
        {
            (nextTable, writing) = (run.Elapsed + TableEvery, WriteTableAsync());
        }
    }

    /// <summary>Writes the table as it stands at the end.</summary>
    public void Close()
    {
        writing.Wait();
        WriteTableAsync().Wait();
    }

    private Task WriteTableAsync() =>
        isCluster && run.Campaign is { Folder: var folder } && roster.ToTable(pool) is var table
            ? Task.Run(() => table.Write(folder))
            : Task.CompletedTask;

    /// <summary>Without a cluster, a call that needs more cores than there are threads runs alone.</summary>
    private void Admit(IEnumerable<RosterEntry> entries)
    {
        foreach (var team in Teams.Form(entries.Except(pool.Nodes.SelectMany(node => node.Team)).ToArray(), isCluster ? cores : 1))
        {
            var node = pool.Add(team, Teams.Slots(team[0].Row.Threads, run.Problem));
            if (isCluster)
            {
                pool.Tell(node, new Team(Teams.Share(team, cores)));
            }
        }
    }
}
