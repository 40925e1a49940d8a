using System.Diagnostics;
using Akka.Actor;
using Tailsplit.Engine;

namespace Tailsplit.Actors.Workers;

/// <summary>What a node's workers work on.</summary>
/// <param name="Problem">In the coordinator's process the caller's own object, and elsewhere read from the briefing.</param>
/// <param name="Seed">The run's seed.</param>
/// <param name="Folder">The campaign's full path, if there is one.</param>
internal sealed record Assignment(Problem Problem, long Seed, string? Folder);

/// <summary>One compute thread. It runs whole jobs, or commands on shards that its node hands it.</summary>
internal sealed class Worker(Assignment assignment) : UntypedActor
{
    private const int MostModels = 8;
    private readonly Dictionary<Scoring, IModel> models = [];

    protected override void OnReceive(object message)
    {
        var (order, inputs, cancellation) = (Compute)message;
        try
        {
            cancellation.ThrowIfCancellationRequested();
            Sender.Tell(order is RunJobs jobs ? Run(jobs, cancellation) : Run((RunShards)order, inputs, cancellation));
        }
        catch (Exception failure)
        {
            Sender.Tell(new Computed(new Abandoned(order.Ticket, cancellation.IsCancellationRequested ? null : Fault.From(failure)), []));
        }
    }

    protected override void PostStop() => DisposeModels();

    private Computed Run(RunJobs order, CancellationToken cancellation)
    {
        var model = ModelFor(order.Plan.Scoring);
        var started = Stopwatch.GetTimestamp();
        var results = Array.ConvertAll(order.Jobs, name =>
        {
            try
            {
                return new JobResult(name, assignment.Problem.JobOf(name, order.Plan, assignment.Seed).Run(model, cancellation));
            }
            catch (SimulationException failure) when (!cancellation.IsCancellationRequested)
            {
                return new JobResult(name, null, Fault.From(failure));
            }
        });
        return new Computed(new JobsDone(order.Ticket, results, Stopwatch.GetElapsedTime(started).TotalSeconds), []);
    }

    private Computed Run(RunShards order, Input[][] inputs, CancellationToken cancellation)
    {
        var model = ModelFor(order.Scoring);
        var started = Stopwatch.GetTimestamp();
        var (blocks, reports) = (new Block[inputs.Length], new ShardReport[inputs.Length]);
        for (var task = 0; task < inputs.Length; task++)
        {
            cancellation.ThrowIfCancellationRequested();
            blocks[task] =
                inputs[task].Length == 0
                    ? new Block(model.Width, 0)
                    : Resampler.Join(Array.ConvertAll(inputs[task], input => input.Offspring?.Breed(input.Block) ?? input.Block));
            reports[task] = order.Tasks[task].Command.Run(model, blocks[task], cancellation);
        }

        return new Computed(new ShardsDone(order.Ticket, reports, Stopwatch.GetElapsedTime(started).TotalSeconds), blocks);
    }

    private IModel ModelFor(Scoring scoring)
    {
        if (!models.TryGetValue(scoring, out var model))
        {
            if (models.Count == MostModels)
            {
                DisposeModels();
            }

            models[scoring] = model = assignment.Problem.CreateModel(scoring);
        }

        return model;
    }

    private void DisposeModels()
    {
        foreach (var model in models.Values)
        {
            model.Dispose();
        }

        models.Clear();
    }

    /// <summary>An order with the blocks of each of its tasks. It never leaves the process.</summary>
    public sealed record Compute(Order Order, Input[][] Inputs, CancellationToken Cancellation);

    /// <summary>A block that is handed over or, with a offspring, lent to be read: nothing changes a shard that has children.</summary>
    public sealed record Input(Block Block, Offspring? Offspring = null);

    /// <summary>The reply, and the tasks' shards handed back.</summary>
    public sealed record Computed(Reply Reply, Block[] Blocks);
}
