using System.Diagnostics;
using Akka.Actor;
using Tailsplit.Actors.Workers;
using Tailsplit.Engine;

namespace Tailsplit.Actors.Dispatch;

/// <summary>One try at a job whose shards live on the nodes: who holds each shard, and what is left of the stage in hand.</summary>
internal sealed class Attempt(int number, JobName job, Plan plan, WorkerPool pool, Pace pace, Retries retries)
{
    private const double WireBytesPerSecond = 25e6;
    private const double RoundTripSeconds = 0.002;
    private readonly Dictionary<ShardName, PoolNode> holders = [];
    private readonly Dictionary<ShardName, int> readers = [];
    private readonly Dictionary<PoolNode, LinkedList<int>> waiting = [];
    private readonly Dictionary<Type, double> secondsPerShard = [];
    private RunStage stage = new(number, 0, 0, [], null);
    private ShardReport?[] reports = [];
    private IActorRef? asker;
    private Exception? ruin;
    private int outstanding;
    private long? pausedAt = Stopwatch.GetTimestamp();
    private long nextSave;
    private bool isLastSave;

    public int Number => number;

    public JobName Job => job;

    public Plan Plan => plan;

    public int Level => stage.Generation + 1;

    /// <summary>The threads' time so far.</summary>
    public double Seconds { get; private set; }

    public long Steps { get; private set; }

    /// <summary>What the job is to do at its next pause.</summary>
    public Pause Pause { get; private set; }

    /// <summary>Whether to bring about that pause by handing out no more shards.</summary>
    private bool Draining { get; set; }

    public void Ask(Pause pause, bool atOnce)
    {
        if (isLastSave || (pause == Pause.Save && (pausedAt is not null || Stopwatch.GetTimestamp() < nextSave)))
        {
            return;
        }

        (Pause, Draining) = (Pause == Pause.SaveAndStop ? Pause : pause, Draining || atOnce);
        AnswerIfQuiet();
    }

    public void Begin(RunStage next, IActorRef sender)
    {
        if (IsRuined(sender))
        {
            return;
        }

        // A job works for at least as long as it took to save or load, however often checkpoints are asked for.
        (nextSave, pausedAt) = (pausedAt is { } then ? (2 * Stopwatch.GetTimestamp()) - then : nextSave, null);
        (stage, reports, asker) = (next, new ShardReport?[next.Commands.Length], sender);
        readers.Clear();
        waiting.Clear();
        foreach (var shard in Enumerable.Range(0, reports.Length).Where(shard => next.Commands[shard] is not null))
        {
            var sources = SourcesOf(shard);
            var home =
                sources.Length == 0 ? pool.HomeOf(shard, reports.Length) : holders[sources.MaxBy(source => source.Offspring?.Take)!.Shard];
            waiting.TryAdd(home, []);
            waiting[home].AddLast(shard);
            foreach (var source in sources.Where(source => source.Offspring is not null))
            {
                readers[source.Shard] = readers.GetValueOrDefault(source.Shard) + 1;
            }
        }

        Release(
            holders.Keys.Where(shard => shard.Generation == next.Generation ? shard.Index >= reports.Length : !readers.ContainsKey(shard))
        );
        AnswerIfQuiet();
    }

    /// <summary>Orders work on shards whose particles are on this node already.</summary>
    public bool TryGive(PoolNode member) =>
        !Draining && waiting.TryGetValue(member, out var queue) && queue.Count > 0 && Order(member, queue, fromEnd: false);

    /// <summary>Moves shards from a busy node to an idle one, if they would wait longer than the move takes.</summary>
    public bool TrySteal(PoolNode thief)
    {
        var (victim, queue) = waiting
            .Where(other => other.Value.Count > 0 && !other.Key.HasIdleThread)
            .DefaultIfEmpty()
            .MaxBy(other => other.Value?.Count);
        if (Draining || victim is null)
        {
            return false;
        }

        var wait = victim.OldestSeconds + (queue.Count * (SecondsFor(queue.Last!.Value) ?? 0) / victim.Threads);
        var move =
            SourcesOf(queue.Last.Value).Length == 0 ? 0 : RoundTripSeconds + (pace.Bytes(plan) / pace.Shards(plan) / WireBytesPerSecond);
        return wait >= move && Order(thief, queue, fromEnd: true);
    }

    public void Export(ShardName shard, IActorRef sender)
    {
        if (!IsRuined(sender))
        {
            pool.Order(holders[shard], new Export(shard), reply => Relay(reply, sender));
        }
    }

    public void Import(ImportShard import, IActorRef sender)
    {
        if (!IsRuined(sender))
        {
            var home = holders[import.Shard] = pool.HomeOf(import.Position, import.Count);
            pool.Order(home, new Import(import.Shard, import.Bytes), reply => Relay(reply, sender));
        }
    }

    public bool DependsOn(PoolNode member) => holders.ContainsValue(member) || waiting.GetValueOrDefault(member)?.Count > 0;

    /// <summary>Frees the shards, and fails whatever the job is asking for now or asks for later.</summary>
    public void End(Exception cause)
    {
        if (ruin is null)
        {
            ruin = cause;
            waiting.Clear();
            holders.Clear();
            pool.TellAll(new Drop(number));
            asker?.Tell(new Status.Failure(cause));
            asker = null;
        }
    }

    private bool IsRuined(IActorRef sender)
    {
        if (ruin is not null)
        {
            sender.Tell(new Status.Failure(ruin));
        }

        return ruin is not null;
    }

    private void Relay(Reply reply, IActorRef sender)
    {
        if (reply is Abandoned)
        {
            End(new ShardsLostException());
        }

        if (!IsRuined(sender))
        {
            sender.Tell(reply);
        }
    }

    private double? SecondsFor(int shard) => secondsPerShard.TryGetValue(KindOf(shard), out var seconds) ? seconds : null;

    private Type KindOf(int shard) =>
        stage.Commands[shard] switch
        {
            Advance { Goal: { } goal } => goal.GetType(),
            var command => command!.GetType(),
        };

    private Source[] SourcesOf(int shard)
    {
        var name = new ShardName(number, stage.Generation, shard);
        return holders.TryGetValue(name, out var holder)
            ? [new Source(holder.Name, name, null)]
            : Array.ConvertAll(stage.Pieces?.ElementAtOrDefault(shard) ?? [], piece =>
            {
                var parent = new ShardName(number, stage.Generation - 1, piece.Source);
                return new Source(holders[parent].Name, parent, piece.Offspring);
            });
    }

    private bool Order(PoolNode member, LinkedList<int> queue, bool fromEnd)
    {
        var tasks = new ShardTask[
            fromEnd || !pool.SendsAhead ? 1 : Pace.BatchSize(SecondsFor(queue.First!.Value), queue.Count, member.Threads)
        ];
        for (var task = 0; task < tasks.Length; task++)
        {
            var entry = (fromEnd ? queue.Last : queue.First)!;
            queue.Remove(entry);
            tasks[task] = new ShardTask(
                new ShardName(number, stage.Generation, entry.Value),
                SourcesOf(entry.Value),
                stage.Commands[entry.Value]!
            );
        }

        outstanding++;
        var work = new WorkName(job, stage.Stage, tasks[0].Shard.Index);
        pool.Order(member, new RunShards(plan.Scoring, tasks), reply => Settle(member, work, tasks, reply));
        return true;
    }

    private void Settle(PoolNode member, WorkName work, ShardTask[] tasks, Reply reply)
    {
        outstanding--;
        if (reply is not ShardsDone done || ruin is not null)
        {
            End(
                reply is Abandoned { Fault: { } fault } && !retries.TryElsewhere(member, work, fault)
                    ? fault.ToException()
                    : new ShardsLostException()
            );
            return;
        }

        var first = tasks[0].Shard.Index;
        (Seconds, Steps) = (Seconds + done.Seconds, Steps + done.Reports.Sum(report => report.Steps));
        secondsPerShard[KindOf(first)] = ((SecondsFor(first) ?? (done.Seconds / tasks.Length)) + (done.Seconds / tasks.Length)) / 2;

        // Parents go as soon as their last child is made, so the old population shrinks as the new one grows.
        Release(
            tasks
                .SelectMany(task => task.Sources)
                .Where(source => source.Offspring is null ? source.Node != member.Name : --readers[source.Shard] == 0)
                .Select(source => source.Shard)
        );
        foreach (var (task, report) in tasks.Zip(done.Reports))
        {
            (holders[task.Shard], reports[task.Shard.Index]) = (member, report);
            retries.Succeeded(work with { Shard = task.Shard.Index });
        }

        AnswerIfQuiet();
    }

    private void Release(IEnumerable<ShardName> shards)
    {
        foreach (var held in shards.ToArray().GroupBy(shard => holders[shard]).ToArray())
        {
            pool.Tell(held.Key, new Release([.. held]));
            foreach (var shard in held)
            {
                holders.Remove(shard);
            }
        }
    }

    private void AnswerIfQuiet()
    {
        if (asker is not null && outstanding == 0 && (Draining || waiting.Values.All(queue => queue.Count == 0)))
        {
            asker.Tell(new StagePaused(reports, Pause, Pause == Pause.None ? [] : [.. holders.Keys.OrderBy(shard => shard.Index)]));
            pausedAt = Pause == Pause.None ? null : Stopwatch.GetTimestamp();
            (asker, isLastSave, Pause, Draining) = (null, Pause == Pause.SaveAndStop, Pause.None, false);
            waiting.Clear();
        }
    }
}
