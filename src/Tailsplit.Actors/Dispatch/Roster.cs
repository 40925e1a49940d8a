using Serilog;
using Tailsplit.Actors.Campaigns;
using Tailsplit.Actors.Workers;

namespace Tailsplit.Actors.Dispatch;

/// <summary>Every worker process that has joined, what it has done, and whether it is trusted with work now.</summary>
/// <param name="log">Told of each worker that is set aside.</param>
/// <param name="clock">The time since the run began. It guides scheduling, never a digit.</param>
internal sealed class Roster(ILogger log, Func<TimeSpan> clock)
{
    /// <summary>Trying a broken node again costs the calls in flight, so it is rare, and twice as rare each time.</summary>
    private static readonly TimeSpan RestAfterFailure = TimeSpan.FromMinutes(10);

    /// <summary>Each loss sends replicates back to a checkpoint, so a host that keeps dropping out must show that its link holds.</summary>
    private static readonly TimeSpan RestAfterLosses = TimeSpan.FromSeconds(15);

    /// <summary>A worker that lasts this long has seen several checkpoints through, and its host's earlier losses are forgiven.</summary>
    private static readonly TimeSpan Steady = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan LongestRest = TimeSpan.FromDays(1);
    private readonly List<RosterEntry> entries = [];
    private readonly Dictionary<string, RosterEntry> connected = [];
    private readonly Dictionary<string, int> lossesInARow = [];

    public IReadOnlyCollection<RosterEntry> Connected => connected.Values;

    /// <summary>When a worker last came or went.</summary>
    public TimeSpan ChangedAt { get; private set; }

    public bool MadeProgress { get; set; }

    public RosterEntry? this[string name] => connected.GetValueOrDefault(name);

    /// <summary>Those that the model has not failed on, and that have not given notice.</summary>
    public IEnumerable<RosterEntry> Willing => Connected.Where(entry => !entry.IsDismissed && entry.FailingUntil <= clock());

    /// <summary>Those of them whose links hold, too.</summary>
    public IEnumerable<RosterEntry> Trusted => Willing.Where(entry => entry.UnsteadyUntil <= clock());

    public void Join(string name, string address, Ready ready)
    {
        // A worker may join again before it is missed, and containers can share a host name and a process id.
        var entry = entries.FindLast(known =>
            (known.Row.Host, known.Row.Process) == (ready.Host, ready.Process) && this[known.Name] != known
        );
        if (entry is null)
        {
            entries.Add(entry = new RosterEntry { Row = new WorkerRow(ready.Host, ready.Process, ready.Threads) });
        }

        var losses = lossesInARow.GetValueOrDefault(ready.Host);
        var rest = losses < 2 ? TimeSpan.Zero : Doubled(RestAfterLosses, losses - 2);
        (entry.Name, entry.IsDismissed, entry.UnsteadyUntil) = (name, false, clock() + rest);
        entry.Row = entry.Row with { Address = address, LastHeard = DateTime.UtcNow };
        (connected[name], ChangedAt) = (entry, clock());
        if (rest > TimeSpan.Zero)
        {
            log.Warning(
                "Worker {Worker:l} is set aside for {Time:l}, unless no other is left: {Losses} in a row were lost on that host.",
                entry.ToString(),
                Logs.Span(rest),
                losses
            );
        }
    }

    public void Remove(string name, bool isLost)
    {
        if (!connected.Remove(name, out var entry))
        {
            return;
        }

        ChangedAt = clock();
        entry.Row = entry.Row with { State = isLost ? WorkerState.Lost : WorkerState.Left, Losses = entry.Row.Losses + (isLost ? 1 : 0) };

        // A loss while it was set aside has cost nothing.
        if (isLost && clock() >= entry.UnsteadyUntil)
        {
            lossesInARow[entry.Row.Host] =
                1 + (clock() - entry.UnsteadyUntil < Steady ? lossesInARow.GetValueOrDefault(entry.Row.Host) : 0);
        }
    }

    /// <summary>The model has failed there.</summary>
    /// <returns>For how long.</returns>
    public TimeSpan SetAside(IEnumerable<RosterEntry> team)
    {
        var rest = Doubled(RestAfterFailure, team.Max(entry => entry.TimesSetAside));
        foreach (var entry in team)
        {
            (entry.FailingUntil, entry.TimesSetAside) = (clock() + rest, entry.TimesSetAside + 1);
        }

        return rest;
    }

    public void Hear(IEnumerable<string> names)
    {
        foreach (var entry in names.Select(name => this[name]).OfType<RosterEntry>())
        {
            entry.Row = entry.Row with { LastHeard = DateTime.UtcNow };
        }
    }

    public void Credit(Mail mail)
    {
        if (this[mail.From] is not { Row: var row } entry)
        {
            return;
        }

        entry.Row = mail.Body switch
        {
            JobsDone done => row with
            {
                Tasks = row.Tasks + done.Results.Count(result => result.Fault is null),
                Failures = row.Failures + done.Results.Count(result => result.Fault is not null),
                Seconds = row.Seconds + done.Seconds,
            },
            ShardsDone done => row with { Tasks = row.Tasks + done.Reports.Length, Seconds = row.Seconds + done.Seconds },
            CallTried { Failure: null } => row with { Calls = row.Calls + 1 },
            CallTried or Abandoned { Fault: not null } => row with { Failures = row.Failures + 1 },
            _ => row,
        };
        MadeProgress |= mail.Body is CallTried { Failure: null };
    }

    public WorkerTable ToTable(WorkerPool pool)
    {
        var (working, trusted) = (pool.Nodes.SelectMany(node => node.Team).ToHashSet(), Trusted.ToHashSet());
        WorkerState StateOf(RosterEntry entry) =>
            this[entry.Name] != entry ? entry.Row.State
            : entry.IsDismissed ? WorkerState.Left
            : working.Contains(entry) ? WorkerState.Working
            : trusted.Contains(entry) ? WorkerState.Spare
            : WorkerState.SetAside;
        return new WorkerTable(MadeProgress, [.. entries.Select(entry => entry.Row with { State = StateOf(entry) })]);
    }

    private static TimeSpan Doubled(TimeSpan first, int times) =>
        TimeSpan.FromSeconds(Math.Min(LongestRest.TotalSeconds, Math.ScaleB(first.TotalSeconds, times)));
}

/// <summary>A worker process as the dispatcher sees it.</summary>
internal sealed class RosterEntry
{
    public required WorkerRow Row { get; set; }

    /// <summary>Its name in the cluster, which is new each time that it joins.</summary>
    public string Name { get; set; } = "";

    public TimeSpan FailingUntil { get; set; }

    public TimeSpan UnsteadyUntil { get; set; }

    public int TimesSetAside { get; set; }

    public bool IsDismissed { get; set; }

    /// <summary>The failure that it was set aside for was not its fault, or there is nobody else to ask.</summary>
    public void Pardon() => (FailingUntil, TimesSetAside) = (TimeSpan.Zero, Math.Max(0, TimesSetAside - 1));

    public override string ToString() => $"{Row.Address} on {Row.Host}";
}
