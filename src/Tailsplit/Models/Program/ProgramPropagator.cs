using System.Runtime.ExceptionServices;
using Tailsplit.Engine;
using Tailsplit.Engine.Paths;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>Moves the particles of an external program one by one, each at its own pace. No path is walked twice.</summary>
/// <param name="problem">The problem.</param>
/// <param name="reader">Reads the event from a call's rows.</param>
/// <param name="calls">Makes the calls.</param>
/// <param name="threads">The most calls at once.</param>
internal sealed class ProgramPropagator(ProblemSpec problem, RowReader reader, ICalls calls, int threads) : IPropagator, IPathStore
{
    private readonly int tally = problem.Columns.Count;
    private readonly Lock books = new();
    private readonly RecordedPaths recorded = new(problem, reader, calls);
    private StageAddress? address;
    private int nextSlot;

    public int Width => tally + 1 + problem.Observed.Count;

    public bool HasPayloads => true;

    public PathLimit Limit { get; } = new(problem.Event, PathLimit.Shortest, "calls");

    public bool StopsFreely => true;

    public static ProgramPropagator Of(IModel model) => (ProgramPropagator)((ProcessModel)model).Propagator;

    /// <summary>Says where the next command's calls belong. Slots are dealt to the shards in turn.</summary>
    public void Enter(StageAddress place, int shard) => (address, nextSlot) = (place, shard);

    public ProgramTrial Try(CancellationToken cancellation) => ProgramTrial.Run(problem, calls, address!.Job, cancellation);

    public void Start(Block block, int step, StreamKey key, CancellationToken cancellation)
    {
        for (var index = 0; index < block.Count; index++)
        {
            var start = StateName.OfStart(key.Child(index).Below(Math.Max(1, ((ProgramSpec)problem.Model!).Starts.Count)));
            (block.Particles[index].Step, block.Payloads![index]) = (step, new PathPosition(new Position(start, 0, step, 0)).ToBytes());
        }
    }

    public void Restart(Block block, double recurrence)
    {
        foreach (var path in Paths(block, new StopRule(Watch.Stopping, double.PositiveInfinity, recurrence), default))
        {
            ref var particle = ref block.Particles[path.Index];
            var branched = particle.Marks & Marks.Branched;
            path.Path.Restart();
            path.Store(ref particle, path.Judge());
            particle.Marks |= branched;
            path.Stored = path.Stored with { Root = block.Lineages is null ? null : path.Path.Position.Name };
        }
    }

    public Work Walk<TRoute>(Block block, TRoute route, StreamKey key, CancellationToken cancellation)
        where TRoute : struct, IRoute
    {
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var paths = Paths(block, route.Rule, stopping.Token);
        nextSlot += block.Count * address!.Shards;
        InParallel(paths, path => Follow(ref block.Particles[path.Index], path, route), stopping);
        cancellation.ThrowIfCancellationRequested();
        Array.ForEach(paths, path => path.Flush());
        return new Work(
            paths.Sum(path => (long)path.Path.Calls),
            paths.Select(path => path.Path.Visits).Aggregate(route.Rule.Grid?.NewBins(), ShardReport.Add)
        );
    }

    /// <summary>Jumps to a stored state, and lets go of those that the level has passed.</summary>
    public Work Rewind(Block block, StopRule rule, Marks only, CancellationToken cancellation)
    {
        foreach (var path in Paths(block, rule, cancellation))
        {
            ref var particle = ref block.Particles[path.Index];
            var (stored, isPassed) = (path.Stored, particle.Score < rule.Level);
            var records = Array.FindAll(stored.Records, record => record.Score >= rule.Level);
            if (isPassed && (particle.Marks & only) == only && records is [var first, ..])
            {
                first.State.CopyTo(block.State(path.Index));
                particle.Arrive(first.Step, first.Score, first.Peak, first.Marks & ~Marks.Outside, first.Marks.HasFlag(Marks.Outside));
                path.Stored = new PathPosition(first.Position) { Root = stored.Root, Window = first.Window };
            }
            else
            {
                path.Stored = stored with { Records = records, IsPassed = isPassed };
            }
        }

        return Work.None;
    }

    public double[] Observe(Block block) =>
        [
            .. Enumerable
                .Range(0, block.Count)
                .Select(index => block.State(index).ToArray())
                .SelectMany(state => problem.Observed.Select((_, index) => Observed(state, index))),
        ];

    public EventDraw Describe(Block block, int index)
    {
        var (position, time) = (PathPosition.FromBytes(block.Payloads![index]!), EndTime(block, index));
        var path = position.Root is null ? null : recorded.Draw(position, block.Particles[index].Step, time);
        return new EventDraw(time, block.State(index)[..tally].ToArray(), Path: path);
    }

    public MemberPath? PathOf(Block block, int index) =>
        recorded.Member(PathPosition.FromBytes(block.Payloads![index]!).Position.Name, block.Particles[index], EndTime(block, index));

    public void Dispose() => calls.Dispose();

    /// <summary>A hit happens at its own row, which may lie within the last call.</summary>
    private double EndTime(Block block, int index) =>
        block.Particles[index].Is(Marks.Hit) && !problem.Event.HasCycles && !problem.Event.IsAveraged
            ? block.State(index)[tally]
            : block.Particles[index].Step * problem.Timing.Dt;

    private double Observed(double[] state, int index) =>
        state[tally + 1 + index] / (problem.Event.HasCycles ? state[tally] : 1) is var value && double.IsFinite(value)
            ? value
            : throw new SimulationException(
                $"the observed '{problem.Observed[index].Name}' has overflowed or is NaN where "
                    + $"{Diagnosis.List(problem.Columns, state[..tally])}. Guard the formula with if()."
            );

    private CallPath[] Paths(Block block, StopRule rule, CancellationToken cancellation)
    {
        var stage = new CallStage(problem, reader, calls, address!, rule, cancellation);
        return
        [
            .. Enumerable
                .Range(0, block.Count)
                .Where(index => block.Particles[index].Weight > 0)
                .Select(index =>
                {
                    var position = PathPosition.FromBytes(block.Payloads![index]!);
                    var path = new ProgramPath(
                        stage,
                        nextSlot + (index * address!.Shards),
                        block.Particles[index],
                        block.State(index),
                        position
                    );
                    return new CallPath(block, index, path, tally, address.Shards);
                }),
        ];
    }

    private void Follow<TRoute>(ref Particle particle, CallPath path, TRoute route)
        where TRoute : struct, IRoute
    {
        if (route.Depart(ref particle, path) is not { } lastStep)
        {
            return;
        }

        var done = false;
        while (!done)
        {
            path.Path.Run(lastStep, particle);
            lock (books)
            {
                done = route.Attend(ref particle, path with { LastStep = lastStep });
            }
        }

        if (route.Rule.Watch == Watch.Exploring)
        {
            path.Stored = path.Stored with { Records = [.. path.Path.Records] };
        }

        path.Path.Leave();
    }

    /// <summary>
    /// A shard with several particles gets threads of its own, and the workspace keeps the calls to one for each of the run's.
    /// </summary>
    private void InParallel(CallPath[] paths, Action<CallPath> follow, CancellationTokenSource stopping)
    {
        var (next, failure) = (-1, default(ExceptionDispatchInfo));
        void Serve()
        {
            try
            {
                while (Interlocked.Increment(ref next) is var index && index < paths.Length)
                {
                    follow(paths[index]);
                }
            }
            catch (Exception fault)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(fault), null);
                stopping.Cancel();
            }
        }

        var helpers = Enumerable
            .Range(0, Math.Min(paths.Length, threads))
            .Skip(1)
            .Select(_ => new Thread(Serve) { IsBackground = true })
            .ToList();
        helpers.ForEach(helper => helper.Start());
        Serve();
        helpers.ForEach(helper => helper.Join());
        failure?.Throw();
    }
}
