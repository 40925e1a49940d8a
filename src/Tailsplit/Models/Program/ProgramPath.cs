using Tailsplit.Engine;
using Tailsplit.Formulas;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>What all the particles of one stage share.</summary>
internal sealed record CallStage(
    Problem Problem,
    RowReader Reader,
    ICalls Calls,
    StageAddress StageAddress,
    Goal Goal,
    CancellationToken Cancellation
);

/// <summary>
/// Moves one particle call by call, and reads the event from the rows. A state is the outputs, then a tally (the time of the hit,
/// the measure's sum, or the time in the target), then the <c>[observe]</c> values. A state is deleted as soon as it is left, unless held.
/// </summary>
internal sealed class ProgramPath(CallStage stage, int slot, PathPoint start, bool branched)
{
    private const int LongestSegment = 100_000;

    private readonly Problem problem = stage.Problem;
    private readonly int tally = stage.Problem.Columns.Count;
    private bool held = true;

    public PathPoint Here { get; set; } = start;

    public int Calls { get; private set; }

    /// <summary>The last call's rows.</summary>
    public OutputRow[] Rows { get; private set; } = [];

    /// <summary>Keeps the present state's files for a particle.</summary>
    public PathPoint Hold()
    {
        held = true;
        return Here;
    }

    public void Leave()
    {
        if (!held)
        {
            stage.Calls.Discard(Here.Position.Name);
        }
    }

    /// <summary>Makes one call, and says whether the path has hit the target, has ended, or neither.</summary>
    /// <param name="watching">False while events are ignored.</param>
    public Marks Step(bool watching = true)
    {
        var (from, (job, key, number, _)) = (Here.Position, stage.StageAddress);
        var call = new Call(
            new StateName(job, number, slot, ++Calls),
            from.Name,
            from.History,
            Call.SeedOf(key, from.Name, number, slot),
            from.Clock,
            branched && Calls == 1
        );
        var record = stage.Calls.Make(call, stage.Cancellation);
        Leave();
        (held, Rows) = (false, stage.Reader.Read(record.Rows, Here.Step + 1));
        Here = Here with
        {
            Position = new Position(call.Name, record.Digest, from.Clock + 1, record.Bytes),
            State = [.. Here.State],
            Step = Here.Step + 1,
        };
        return problem.Kind == EventKind.SteadyState ? ReadCycle(watching, 1)
            : !watching ? Settle(Rows[^1], Marks.None, 0)
            : problem.Kind == EventKind.Hit ? ReadHit()
            : ReadAverage();
    }

    /// <summary>Makes the stored state the beginning of a path. Only a steady state's is tested, and only if a call led to it.</summary>
    public void Restart()
    {
        var steady = problem.Kind == EventKind.SteadyState;
        Here = Here with
        {
            State = [.. Here.State[..tally], .. new double[Here.State.Length - tally]],
            Step = steady ? 0 : Here.Step,
            Marks = Marks.None,
        };
        Here = Here with { Score = double.NegativeInfinity, Peak = double.NegativeInfinity };
        if (!Here.Position.Name.IsStart)
        {
            Rows = stage.Reader.Read(Here.State[..tally], Here.Step);
            _ = steady ? ReadCycle(true, 0) : Settle(Rows[0], Marks.None, 0);
        }
    }

    public void CheckPatience()
    {
        if (problem.Event.HorizonSteps is null && Calls >= LongestSegment)
        {
            throw new SimulationException(
                $"a path has not ended after 100,000 calls, {Where(Rows[^1])}. "
                    + (
                        problem.Kind == EventKind.SteadyState
                            ? "It does not come back to the recurrence set, so the process may have no steady state."
                            : "Give the event a 'horizon', or a 'stop' that every path meets."
                    )
            );
        }
    }

    public void CountVisits(CurveGrid? grid, double[]? visits, double weight)
    {
        foreach (var row in visits is null ? [] : Rows)
        {
            visits![grid!.Bin(row.Measure)] += weight / Rows.Length;
        }
    }

    private Marks ReadHit()
    {
        foreach (var row in Rows)
        {
            Here = row.Measure > Here.Peak ? Here with { Peak = row.Measure } : Here;
            if (Holds(row.Target, "the target", row))
            {
                Observe(row, 1);
                return Settle(row, Marks.Hit, row.Time);
            }

            if (Holds(row.Stop, "stop", row))
            {
                return Settle(row, Marks.Ended, 0);
            }
        }

        return Settle(Rows[^1], Here.Step >= problem.Event.HorizonSteps ? Marks.Ended : Marks.None, 0);
    }

    private Marks ReadAverage()
    {
        var sum = Here.State[tally] + Rows.Average(row => Known(row.Measure, "the target", row));
        if (Here.Step == problem.Event.HorizonSteps)
        {
            Rows[^1].Observed.CopyTo(Here.State, tally + 1);
        }

        return Settle(
            Rows[^1],
            Marks.None,
            double.IsFinite(sum) ? sum : throw new SimulationException($"the time average overflowed {Where(Rows[^1])}.")
        );
    }

    /// <summary>
    /// A call that visits the target counts as outside the recurrence set, so that no cycle ends in the middle of a call.
    /// </summary>
    private Marks ReadCycle(bool watching, double length)
    {
        var visits = Array.FindAll(Rows, row => Holds(row.Target, "the target", row));
        if (!watching)
        {
            return Settle(visits.LastOrDefault(Rows[^1]), Marks.None, Here.State[tally]);
        }

        foreach (var row in visits)
        {
            Observe(row, length / Rows.Length);
            if (row.Stop == 1)
            {
                throw new SimulationException(
                    $"the recurrence set overlaps the target {Where(row)}. Choose a set of ordinary states, or leave 'recurrence' out."
                );
            }
        }

        var last = visits.LastOrDefault(Rows[^1]);
        var inside =
            visits.Length == 0
            && (problem.Event.Recurrence is null ? last.Score <= stage.Goal.Recurrence : Holds(last.Stop, "the recurrence set", last));
        var verdict =
            visits.Length > 0 ? Marks.Hit
            : inside && Here.Marks.HasFlag(Marks.Outside) ? Marks.Ended
            : Marks.None;
        Settle(last, verdict, Here.State[tally] + (length * visits.Length / Rows.Length));
        Here = Here with
        {
            Peak = Math.Max(Here.Peak, Rows.Max(row => row.Measure)),
            Marks = verdict | (inside ? Marks.None : Marks.Outside),
        };
        return verdict;
    }

    private void Observe(OutputRow row, double weight)
    {
        for (var index = 0; index < row.Observed.Length; index++)
        {
            Here.State[tally + 1 + index] += weight * row.Observed[index];
        }
    }

    private Marks Settle(OutputRow row, Marks verdict, double tallied)
    {
        row.Outputs.CopyTo(Here.State, 0);
        Here.State[tally] = tallied;
        var score =
            verdict == Marks.Hit ? double.PositiveInfinity
            : verdict == Marks.Ended ? double.NegativeInfinity
            : Here.Step < 0 ? 0
            : Known(row.Score, "the importance", row);
        Here = Here with { Score = score, Marks = verdict };
        return verdict;
    }

    private bool Holds(double truth, string what, OutputRow row) => Known(truth, what, row) == 1;

    private double Known(double value, string what, OutputRow row) =>
        double.IsNaN(value) ? throw new SimulationException($"{what} is NaN {Where(row)}. Guard the formula with if().") : value;

    private string Where(OutputRow row) => $"at t = {Place.Number(row.Time)}, where {Diagnosis.List(problem.Columns, row.Outputs)}";
}

/// <summary>The job and stage that calls belong to.</summary>
/// <param name="Job">The job's folder.</param>
/// <param name="Key">The job's stream.</param>
/// <param name="Stage">Counts the job's stages that may make calls.</param>
/// <param name="Shards">How many shards the stage has.</param>
internal sealed record StageAddress(string Job, StreamKey Key, int Stage, int Shards);
