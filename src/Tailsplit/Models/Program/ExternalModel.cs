using System.Runtime.ExceptionServices;
using Tailsplit.Engine;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>An external program as a model. A call takes so long that particles move one by one, each at its own pace.</summary>
internal sealed class ExternalModel(Problem problem, RowReader reader, ICalls calls) : IModel
{
    private const int MostPoints = 400;

    private readonly int tally = problem.Columns.Count;
    private StageAddress? address;
    private int nextSlot;

    public int Width => tally + 1 + problem.Observed.Count;

    public bool HasPayloads => true;

    /// <summary>Says where the next command's calls belong. Slots are dealt to the shards in turn.</summary>
    public void Enter(StageAddress place, int shard) => (address, nextSlot) = (place, shard);

    public Work Advance(Block block, Goal goal, StreamKey key, CancellationToken cancellation)
    {
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var stage = new CallStage(problem, reader, calls, address!, goal, stopping.Token);
        Journey[] journeys =
        [
            .. Enumerable
                .Range(0, block.Count)
                .Where(index => block.Particles[index].Weight > 0)
                .Select(index => new Journey(stage, nextSlot + (index * address!.Shards), key.Child(index), block, index)),
        ];
        nextSlot += block.Count * address!.Shards;
        Travel(journeys, stopping);
        cancellation.ThrowIfCancellationRequested();
        Array.ForEach(journeys, journey => journey.WriteBack());
        if (goal is CountCycles { KeepEntries: true })
        {
            var origins = block.Like(block.Count);
            Array.ForEach(journeys, journey => journey.AddEntries(origins));
            block.Become(origins);
        }

        return new Work(
            journeys.Sum(journey => (long)journey.Calls),
            journeys.Select(journey => journey.Visits).Aggregate(default(double[]), ShardReport.Add),
            goal is CountCycles
                ? [journeys.Sum(journey => (double)journey.Entries), journeys.Sum(journey => (double)journey.Entries * journey.Entries)]
                : null
        );
    }

    public double[] Observe(Block block) =>
        [
            .. Enumerable
                .Range(0, block.Count)
                .Select(index => block.State(index).ToArray())
                .SelectMany(state =>
                    problem.Observed.Select(
                        (each, index) =>
                            state[tally + 1 + index] / (problem.Kind == EventKind.SteadyState ? state[tally] : 1) is var value
                            && double.IsFinite(value)
                                ? value
                                : throw new SimulationException(
                                    $"the observed '{each.Name}' has overflowed or is NaN where "
                                        + $"{Diagnosis.List(problem.Columns, state[..tally])}. Guard the formula with if()."
                                )
                    )
                ),
        ];

    public IReadOnlyList<EventDraw> Describe(Block block) =>
        [
            .. Enumerable
                .Range(0, block.Count)
                .Where(index => double.IsPositiveInfinity(block.Particles[index].Score))
                .Select(index =>
                {
                    var (state, step) = (block.State(index).ToArray(), block.Particles[index].Step);
                    var time = problem.Kind == EventKind.Hit ? state[tally] : step * problem.Timing.Dt;
                    return new EventDraw(time, state[..tally], Path: Retrace(PathPosition.FromBytes(block.Payloads![index]!), step, time));
                }),
        ];

    public void Dispose() => calls.Dispose();

    /// <summary>
    /// A shard with several particles gets threads of its own, and the workspace keeps the calls to one for each of the run's.
    /// </summary>
    private void Travel(Journey[] journeys, CancellationTokenSource stopping)
    {
        var (next, failure) = (-1, default(ExceptionDispatchInfo));
        void Serve()
        {
            try
            {
                while (Interlocked.Increment(ref next) is var index && index < journeys.Length)
                {
                    journeys[index].Travel();
                }
            }
            catch (Exception fault)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(fault), null);
                stopping.Cancel();
            }
        }

        var helpers = Enumerable
            .Range(0, Math.Min(journeys.Length, problem.Workspace?.Threads ?? 1))
            .Skip(1)
            .Select(_ => new Thread(Serve) { IsBackground = true })
            .ToList();
        helpers.ForEach(helper => helper.Start());
        Serve();
        helpers.ForEach(helper => helper.Join());
        failure?.Throw();
    }

    /// <summary>Reads a traced path back from its calls' records, thinned to a size fit for a plot.</summary>
    private PathDraw? Retrace(PathPosition end, int step, double time)
    {
        var path = new List<CallRecord>();
        for (var name = end.Position.Name; end.Root is { } root && name != root; name = path[^1].Call.Parent)
        {
            if (calls.Find(name) is not { } record)
            {
                return null;
            }

            path.Add(record);
        }

        path.Reverse();
        var rows = path.SelectMany((record, index) => reader.Read(record.Rows, step - path.Count + index + 1))
            .Where(row => row.Time <= time)
            .ToArray();
        var every = 1 + (rows.Length / MostPoints);
        var shown = rows.Where((_, index) => (rows.Length - 1 - index) % every == 0).ToArray();
        return path.Count == 0
            ? null
            : new PathDraw(
                [.. shown.Select(row => row.Time)],
                [.. shown.Select(row => row.Outputs)],
                [.. shown.Select(row => row.Measure * (problem.Event.Measure?.Sign ?? 1))],
                calls.Archive(path)
            );
    }
}
