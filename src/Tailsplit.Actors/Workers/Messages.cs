using System.Text.Json.Serialization;
using Tailsplit.Engine;
using Tailsplit.Models.Program;
using Tailsplit.Specification;

namespace Tailsplit.Actors.Workers;

/// <summary>A message and the nodes that it goes between.</summary>
internal sealed record Mail(string From, string To, Message Body);

/// <summary>Whatever can pass between processes.</summary>
[JsonDerivedType(typeof(Briefing), "briefing")]
[JsonDerivedType(typeof(Ready), "ready")]
[JsonDerivedType(typeof(Farewell), "farewell")]
[JsonDerivedType(typeof(Notice), "notice")]
[JsonDerivedType(typeof(Dismissal), "dismissal")]
[JsonDerivedType(typeof(LinkChanged), "link-changed")]
[JsonDerivedType(typeof(Team), "team")]
[JsonDerivedType(typeof(CallTried), "call-tried")]
[JsonDerivedType(typeof(RunJobs), "run-jobs")]
[JsonDerivedType(typeof(RunShards), "run-shards")]
[JsonDerivedType(typeof(Export), "export")]
[JsonDerivedType(typeof(Import), "import")]
[JsonDerivedType(typeof(JobsDone), "jobs-done")]
[JsonDerivedType(typeof(ShardsDone), "shards-done")]
[JsonDerivedType(typeof(Exported), "exported")]
[JsonDerivedType(typeof(Imported), "imported")]
[JsonDerivedType(typeof(Abandoned), "abandoned")]
[JsonDerivedType(typeof(Fetch), "fetch")]
[JsonDerivedType(typeof(Fetched), "fetched")]
[JsonDerivedType(typeof(Release), "release")]
[JsonDerivedType(typeof(Drop), "drop")]
internal abstract record Message;

/// <summary>Tells a remote worker what the run is about.</summary>
internal sealed record Briefing(ProblemSource Source, long Seed, string? Folder, string? FolderToken = null) : Message;

/// <summary>The worker has read the problem and can take orders.</summary>
internal sealed record Ready(int Threads, string Host, int Process) : Message
{
    public static Ready Here(int threads) => new(threads, Placement.ThisHost, Environment.ProcessId);
}

/// <summary>The worker has been told to stop, and waits for its particles to be saved.</summary>
internal sealed record Notice : Message;

/// <summary>The worker that gave notice holds nothing that is still needed.</summary>
internal sealed record Dismissal : Message;

/// <summary>The worker has left its direct link to another, or has gone back to it.</summary>
internal sealed record LinkChanged(string Peer, bool Works) : Message;

/// <summary>The worker's calls have these hosts' cores to run on.</summary>
internal sealed record Team(HostCores[] Hosts) : Message;

/// <summary>A call of an external program has succeeded, or is tried again as the failure says.</summary>
internal sealed record CallTried(string? Failure) : Message;

/// <summary>The sender is leaving, or will not work with the receiver for this reason.</summary>
internal sealed record Farewell(string? Refusal = null) : Message;

/// <summary>Work for a node. It gets exactly one reply, which counts only while the dispatcher still holds the ticket.</summary>
internal abstract record Order : Message
{
    public long Ticket { get; init; }
}

internal sealed record RunJobs(Plan Plan, JobName[] Jobs) : Order;

internal sealed record RunShards(Scoring Scoring, ShardTask[] Tasks) : Order;

internal sealed record Export(ShardName Shard) : Order;

internal sealed record Import(ShardName Shard, byte[] Bytes) : Order;

internal abstract record Reply(long Ticket) : Message;

internal sealed record JobsDone(long Ticket, JobResult[] Results, double Seconds) : Reply(Ticket);

internal sealed record ShardsDone(long Ticket, ShardReport[] Reports, double Seconds) : Reply(Ticket);

internal sealed record Exported(long Ticket, byte[] Bytes) : Reply(Ticket);

internal sealed record Imported(long Ticket) : Reply(Ticket);

/// <summary>The order came to nothing: the model failed or, without a fault, the work was cancelled or lost.</summary>
internal sealed record Abandoned(long Ticket, Fault? Fault = null) : Reply(Ticket);

/// <summary>One node asks another for a piece of one of its order's tasks.</summary>
internal sealed record Fetch(long Ticket, int Task, int Piece, Source Source) : Message;

/// <summary>The piece's particles; null if the shard is gone.</summary>
internal sealed record Fetched(long Ticket, int Task, int Piece, byte[]? Bytes) : Message;

/// <summary>Nothing reads these shards any more.</summary>
internal sealed record Release(ShardName[] Shards) : Message;

/// <summary>Cancels an attempt's orders and forgets its shards. With no attempt, it cancels the whole jobs.</summary>
internal sealed record Drop(int? Attempt) : Message;

/// <summary>A job's outcome, or why it has none.</summary>
internal sealed record JobResult(JobName Job, Outcome? Outcome, Fault? Fault = null);

/// <summary>A shard of one attempt at a job, after so many resamplings.</summary>
internal readonly record struct ShardName(int Attempt, int Generation, int Index);

/// <summary>Joins the sources into the shard, which is empty without any, and runs the command on it.</summary>
internal sealed record ShardTask(ShardName Shard, Source[] Sources, ShardCommand Command);

/// <summary>Some children of a shard on a node or, without a offspring, the shard itself.</summary>
internal sealed record Source(string Node, ShardName Shard, Offspring? Offspring);

/// <summary>An exception as data.</summary>
internal sealed record Fault(string Message, bool IsBadInput = false)
{
    public static Fault From(Exception exception) =>
        exception switch
        {
            ProblemException => new(exception.Message, IsBadInput: true),
            SimulationException => new(exception.Message),
            OutOfMemoryException => new("out of memory. Use fewer particles, or spread them over more workers."),
            _ => new($"internal error: {exception}"),
        };

    public Exception ToException() => IsBadInput ? new ProblemException(Message) : new SimulationException(Message);
}
