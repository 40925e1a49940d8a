using Tailsplit.Engine;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>Makes a few ordinary paths of a program, and short clones beside them, for <see cref="ProgramProbe"/> to measure.</summary>
internal sealed class ProbePaths
{
    public const string Job = "probe";

    /// <summary>Long enough to show a memory of several calls, and short enough to try several starts.</summary>
    private const int LongestPath = 16;

    private const int CloneCalls = 3;

    /// <summary>Calls between two clones of one path, which leaves the clones about a third of all calls.</summary>
    private const int CloneEvery = 6;

    private readonly ProblemSpec problem;
    private readonly ICalls calls;
    private readonly RowReader reader;
    private readonly int most;
    private readonly StreamKey key;
    private readonly CancellationToken cancellation;

    public ProbePaths(ProblemSpec problem, RowReader reader, ICalls calls, int most, StreamKey key, CancellationToken cancellation)
    {
        (this.problem, this.calls, this.most, this.key, this.cancellation) = (problem, calls, most, key, cancellation);
        this.reader = reader;
        var starts = Math.Max(1, ((ProgramSpec)problem.Model!).Starts.Count);
        while (Calls < most)
        {
            AddPath(StateName.OfStart(key.Child(Paths.Count).Below(starts)));
        }
    }

    public int Calls { get; private set; }

    /// <summary>Each path's rows, and each clone's after the last call that it shares.</summary>
    public List<OutputRow[]> Paths { get; } = [];

    /// <summary>A clone's rows, and its parent's at the same times.</summary>
    public List<(OutputRow[] Clone, OutputRow[] Parent)> Pairs { get; } = [];

    /// <summary>Whether the seed matters only to a call that has branched; null if no path was long enough to tell.</summary>
    public bool? IsDeterministic { get; private set; }

    public double RowsPerCall { get; private set; }

    /// <summary>A trailing mean would leave these short paths few rows, so the target's quantity itself is read.</summary>
    public static RowReader ReaderFor(ProblemSpec problem) =>
        new(problem with { Event = problem.Event with { Window = null } }, new Scoring(), new Frame());

    /// <summary>No path goes where a run would not: past the horizon, the target or <c>stop</c>.</summary>
    private void AddPath(StateName start)
    {
        var length = (int)Math.Min(LongestPath, (long)problem.Timing.BurnInSteps + (problem.Event.HorizonSteps ?? LongestPath));
        var (path, clones) = (new List<Step>(), new List<(int From, List<Step> Steps)>());
        while (path.Count < length && Calls < most && path is not [.., { IsLast: true }])
        {
            var from = path.LastOrDefault();
            path.Add(Next(from, start, branched: from is null));
            if (from is not null && IsDeterministic is null && Calls < most)
            {
                var twin = Next(from, start, branched: false);
                IsDeterministic = twin.Record.Rows.SequenceEqual(path[^1].Record.Rows);
                Discard(twin);
            }

            if (from is not null && path.Count % CloneEvery == 2)
            {
                clones.Add((path.Count - 1, Clone(from, start, Math.Min(CloneCalls, length - path.Count + 1))));
            }

            Discard(from);
        }

        Discard(path[^1]);
        Paths.Add(RowsOf(path));
        foreach (var (from, steps) in clones.Where(clone => clone.Steps.Count > 0))
        {
            Paths.Add(RowsOf([path[from - 1], .. steps]));
            Pairs.Add((RowsOf(steps), RowsOf(path.Skip(from).Take(steps.Count))));
        }
    }

    private static OutputRow[] RowsOf(IEnumerable<Step> steps) => [.. steps.SelectMany(step => step.Rows)];

    private List<Step> Clone(Step from, StateName start, int length)
    {
        var steps = new List<Step>();
        while (steps.Count < length && Calls < most && steps is not [.., { IsLast: true }])
        {
            steps.Add(Next(steps.LastOrDefault(from), start, branched: steps.Count == 0));
        }

        steps.ForEach(Discard);
        return steps;
    }

    private Step Next(Step? from, StateName start, bool branched)
    {
        var (parent, clock) = (from?.Record.Call.Name ?? start, from?.Record.Call.Clock + 1 ?? -problem.Timing.BurnInSteps);
        var seed = Call.SeedOf(key, parent, 1, Calls);
        var record = calls.Make(
            new Call(new StateName(Job, 1, Calls++, 1), parent, from?.Record.Digest ?? 0, seed, clock, branched),
            cancellation
        );
        var rows = reader.Read(record.Rows, clock + 1);
        RowsPerCall += (rows.Length - RowsPerCall) / Calls;
        return new Step(
            record,
            rows,
            problem.Kind == EventKind.Hit
                && clock >= 0
                && rows.Any(row => (row.Target == 1 && problem.Event.Window is null) || row.Stop == 1)
        );
    }

    private void Discard(Step? step)
    {
        if (step is not null)
        {
            calls.Discard(step.Record.Call.Name);
        }
    }

    private sealed record Step(CallRecord Record, OutputRow[] Rows, bool IsLast);
}
