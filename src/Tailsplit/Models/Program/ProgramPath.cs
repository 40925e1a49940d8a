using Tailsplit.Engine;
using Tailsplit.Engine.Paths;
using Tailsplit.Formulas;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>What all the particles of one stage share.</summary>
internal sealed record CallStage(
    ProblemSpec Problem,
    RowReader Reader,
    ICalls Calls,
    StageAddress Address,
    StopRule Rule,
    CancellationToken Cancellation
);

/// <summary>
/// One particle of an external program, call by call. A state's files are deleted as soon as it is left, unless it is held.
/// </summary>
/// <remarks>
/// A state is the outputs, then a tally (the time of the hit, the measure's sum, or the time in the target), then the <c>[observe]</c>
/// values.
/// </remarks>
internal sealed class ProgramPath
{
    private readonly CallStage stage;
    private readonly Event question;
    private readonly int tally;
    private readonly List<PathPoint> records = [];
    private readonly TrailingWindow? window;
    private bool held = true;

    public ProgramPath(CallStage stage, int slot, in Particle particle, ReadOnlySpan<double> state, PathPosition stored)
    {
        window = TrailingWindow.For(stage.Problem, stored.Window);
        (this.stage, question, tally, Slot) = (stage, stage.Problem.Event, stage.Problem.Columns.Count, slot);
        (Position, State, Step) = (stored.Position, state.ToArray(), particle.Step);
        (Score, Best, Peak, IsOutside) = (particle.Score, particle.Score, particle.Peak, particle.Is(Marks.Outside));
    }

    public int Slot { get; }

    public Position Position { get; private set; }

    public double[] State { get; }

    public int Step { get; private set; }

    public int Calls { get; private set; }

    public double Score { get; private set; }

    public double Best { get; private set; }

    public double Peak { get; private set; }

    public bool IsOutside { get; private set; }

    public Marks Verdict { get; private set; }

    /// <summary>The row that the state shows.</summary>
    public OutputRow Row { get; private set; } = null!;

    public double[] Window => window?.Stored ?? [];

    public double Tally => State[tally];

    /// <summary>What the last call added to the tally.</summary>
    public double LastTally { get; private set; }

    public double[]? Visits { get; private set; }

    /// <summary>When exploring, the states that beat all scores before them.</summary>
    public IReadOnlyList<PathPoint> Records => records;

    /// <summary>Makes calls until the stage's rule or the last step stops the path.</summary>
    public void Run(int lastStep, in Particle particle)
    {
        Peak = Calls == 0 ? particle.Peak : Peak;
        do
        {
            var (before, rows) = (Tally, Call(particle.Is(Marks.Branched) && Calls == 0));
            Read(rows, stage.Rule.Watch != Watch.Nothing, 1);
            LastTally = Tally - before;
            CountVisits(rows, particle.Weight);
            KeepRecord();
        } while (Step < lastStep && GoesOn());
    }

    /// <summary>Clears the past. Only a steady state's stored row is tested, and a start folder has none.</summary>
    public void Restart()
    {
        State.AsSpan(tally).Clear();
        (Score, Peak, IsOutside) = (double.NegativeInfinity, double.NegativeInfinity, false);
        if (!Position.Name.IsStart)
        {
            Read(stage.Reader.Read(State[..tally], Step), question.HasCycles, 0);
        }
    }

    /// <summary>Keeps the present state's files for a particle.</summary>
    public Position Hold()
    {
        held = true;
        return Position;
    }

    public void Leave()
    {
        if (!held)
        {
            stage.Calls.Discard(Position.Name);
        }
    }

    public string Where(OutputRow row) => $"at t = {Place.Number(row.Time)}, where {Diagnosis.List(stage.Problem.Columns, row.Outputs)}";

    private static (Scalar Holds, Scalar Fails) Masks(bool holds) => (Scalar.Mask(holds), Scalar.Mask(!holds));

    private bool GoesOn() =>
        stage.Rule.Watch == Watch.Nothing
        || StopRule
            .GoesOn<Scalar>(
                stage.Rule.Watch,
                Score,
                double.NegativeInfinity,
                stage.Rule.Level,
                Masks(Verdict == Marks.Hit),
                Scalar.Mask(Verdict != Marks.Ended)
            )
            .IsSet;

    private OutputRow[] Call(bool branched)
    {
        var (from, (job, key, number, _)) = (Position, stage.Address);
        var seed = Program.Call.SeedOf(key, from.Name, number, Slot);
        var record = stage.Calls.Make(
            new Call(new StateName(job, number, Slot, ++Calls), from.Name, from.History, seed, from.Clock, branched),
            stage.Cancellation
        );
        Leave();
        (held, Position) = (false, new Position(record.Call.Name, record.Digest, from.Clock + 1, record.Bytes));
        return stage.Reader.Read(record.Rows, ++Step, Step > 0 ? window : null);
    }

    private void KeepRecord()
    {
        var books = default(Particle);
        books.Arrive(Step, Score, Peak, Verdict, IsOutside);
        if (stage.Rule.Watch == Watch.Exploring && books.Score > Best)
        {
            Best = books.Score;
            records.Add(new PathPoint(Hold(), [.. State], books.Score, Peak, Step, books.Marks) { Window = Window });
        }
    }

    private void CountVisits(OutputRow[] rows, double weight)
    {
        if (stage.Rule.Grid is { } grid)
        {
            Visits ??= grid.NewBins();
            Array.ForEach(rows, row => Visits[grid.Bin(row.Measure)] += weight / rows.Length);
        }
    }

    /// <summary>Reads the event from rows that together last this many steps.</summary>
    private void Read(OutputRow[] rows, bool watching, double length)
    {
        if (question.HasCycles)
        {
            ReadCycle(rows, watching, length);
        }
        else if (!watching)
        {
            Settle(rows[^1], Marks.None, 0);
        }
        else if (question.IsAveraged)
        {
            ReadAverage(rows);
        }
        else
        {
            ReadHit(rows);
        }
    }

    private void ReadHit(OutputRow[] rows)
    {
        foreach (var (index, row) in rows.Index())
        {
            var isLast = index == rows.Length - 1;
            Peak = row.Measure > Peak ? row.Measure : Peak;
            var verdict = StopRule.Judge(row.Target, row.Stop, 0, isLast && Step >= question.HorizonSteps)
                ?? throw Undecided(double.IsNaN(row.Target) ? "the target" : "stop", row);
            if (verdict == Marks.Hit)
            {
                Observe(row, 1);
            }

            if (verdict != Marks.None || isLast)
            {
                Settle(row, verdict, verdict == Marks.Hit ? row.Time : 0);
                return;
            }
        }
    }

    private void ReadAverage(OutputRow[] rows)
    {
        if (Step == question.HorizonSteps)
        {
            rows[^1].Observed.CopyTo(State, tally + 1);
        }

        var sum = Tally + rows.Average(row => Known(row.Measure, "the target", row));
        Settle(
            rows[^1],
            Marks.None,
            double.IsFinite(sum) ? sum : throw new SimulationException($"the time average overflowed {Where(rows[^1])}.")
        );
    }

    /// <summary>
    /// A call that visits the target counts as outside the recurrence set, so that no cycle ends in the middle of a call.
    /// </summary>
    private void ReadCycle(OutputRow[] rows, bool watching, double length)
    {
        var visits = Array.FindAll(rows, row => Known(row.Target, "the target", row) == 1);
        var last = visits.LastOrDefault(rows[^1]);
        if (!watching)
        {
            Settle(last, Marks.None, Tally);
            return;
        }

        foreach (var row in visits)
        {
            Observe(row.Stop == 1 ? throw StopRule.Overlap(Where(row)) : row, length / rows.Length);
        }

        var inside = question.Recurrence is null
            ? StopRule.Inside<Scalar>(last.Score, stage.Rule.Recurrence, Masks(visits.Length > 0))
            : Masks(visits.Length == 0 && Known(last.Stop, "the recurrence set", last) == 1);
        var enters = StopRule.Enters(inside, Scalar.Mask(IsOutside)).Holds.IsSet;
        Settle(last, StopRule.Judge(last.Target, enters ? 1 : 0, 0, false)!.Value, Tally + (length * visits.Length / rows.Length));
        (Peak, IsOutside) = (Math.Max(Peak, rows.Max(row => row.Measure)), !inside.Holds.IsSet);
    }

    private void Observe(OutputRow row, double weight)
    {
        for (var index = 0; index < row.Observed.Length; index++)
        {
            State[tally + 1 + index] += weight * row.Observed[index];
        }
    }

    /// <summary>The importance need not be a number where the path is over, or during the burn-in.</summary>
    private void Settle(OutputRow row, Marks verdict, double tallied)
    {
        row.Outputs.CopyTo(State, 0);
        (Row, Verdict, State[tally]) = (row, verdict, tallied);
        Score =
            Step >= 0 && verdict == Marks.None ? Known(row.Score, "the importance", row)
            : Step < 0 || double.IsNaN(row.Score) ? 0
            : row.Score;
    }

    private double Known(double value, string what, OutputRow row) => double.IsNaN(value) ? throw Undecided(what, row) : value;

    private SimulationException Undecided(string what, OutputRow row) => new($"{what} is NaN {Where(row)}. Guard the formula with if().");
}

/// <summary>The job and stage that calls belong to.</summary>
/// <param name="Job">The job's folder.</param>
/// <param name="Key">The job's stream.</param>
/// <param name="Stage">Counts the job's stages that may make calls.</param>
/// <param name="Shards">How many shards the stage has.</param>
internal sealed record StageAddress(string Job, StreamKey Key, int Stage, int Shards);
