using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Methods;
using Tailsplit.Numerics;
using Tailsplit.Problems;

namespace Tailsplit.Models;

/// <summary>The paths in flight, one to a lane, and the kernels that read the event from their states.</summary>
/// <remarks>
/// After every step <see cref="Observe"/> keeps the running figures, and halts a lane when its path needs a decision.
/// <see cref="Inspect"/> then works out what the decision needs.
/// </remarks>
internal sealed class PathLanes
{
    private readonly Term score;
    private readonly Kernel ignoring;
    private readonly Kernel passing;
    private readonly Kernel stopping;
    private readonly Kernel inspect;
    private Kernel observe;

    public PathLanes(Problem problem, Scoring scoring, Frame frame)
    {
        (Problem, Frame, score) = (problem, frame, problem.ScoreOf(scoring));
        var (variables, tallies) = (problem.Columns.Count, problem.Kind switch { EventKind.SteadyState => 1 + problem.Observed.Count, EventKind.TimeAverage => 1, _ => 0 });
        State = frame.Allocate(variables + tallies);
        (Variables, Tallies) = (State.Slice(0, variables), State.Slice(variables, tallies));
        (Key, Step, Limit, Floor, WasOutside) = (frame.Allocate(), frame.Allocate(), frame.Allocate(), frame.Allocate(), frame.Allocate());
        (Level, Recurrence) = (frame.Allocate(), frame.Allocate());
        (Score, Best, Measure, Peak) = (frame.Allocate(), frame.Allocate(), frame.Allocate(), frame.Allocate());
        (Target, Stop, Outside, Moving) = (frame.Allocate(), frame.Allocate(), frame.Allocate(), frame.Allocate());
        ignoring = new Kernel(frame, () => Progress(Node.True));
        passing = new Kernel(frame, () => Observation(passes: true));
        stopping = new Kernel(frame, () => Observation(passes: false));
        (observe, inspect) = (ignoring, new Kernel(frame, Inspection));
    }

    public Problem Problem { get; }

    public Frame Frame { get; }

    /// <summary>A particle's stored row: its variables, then its tallies.</summary>
    public Rows State { get; }

    public Rows Variables { get; }

    /// <summary>Steady state: the steps in the target, then each observed value summed over them. Time average: the measure's sum.</summary>
    public Rows Tallies { get; }

    public Rows Key { get; }

    public Rows Step { get; }

    /// <summary>The step at which the lane wants attention.</summary>
    public Rows Limit { get; }

    /// <summary>It wants attention at a score below this.</summary>
    public Rows Floor { get; }

    /// <summary>It wants attention at a score at or above this.</summary>
    public Rows Level { get; }

    public Rows Recurrence { get; }

    /// <summary>Always finite or NaN; the target's infinity is not in it.</summary>
    public Rows Score { get; }

    /// <summary>The highest score before the state that wants attention, so that the state in which a path ends never counts.</summary>
    public Rows Best { get; }

    public Rows Measure { get; }

    public Rows Peak { get; }

    /// <summary>1, 0 or NaN.</summary>
    public Rows Target { get; }

    /// <summary>1, 0 or NaN: <c>stop</c>, or an entry into the recurrence set.</summary>
    public Rows Stop { get; }

    /// <summary>A mask.</summary>
    public Rows Outside { get; }

    /// <summary>A mask: <see cref="Outside"/> before the state that wants attention.</summary>
    public Rows WasOutside { get; }

    /// <summary>A mask. It is clear from when the lane wants attention until it is loaded or resumed.</summary>
    public Rows Moving { get; }

    public Node Time => (Node)Step * Problem.Timing.Dt;

    public Node Read(Term leaf) => leaf.Fn == Fn.Time ? Time : State.Slice(leaf.Offset, leaf.Length);

    /// <summary>Counts a step, and reads the states that it led to.</summary>
    public void Observe() => observe.Run();

    /// <summary>Reads the score, measure, target and stop from the states as they stand.</summary>
    public void Inspect() => inspect.Run();

    /// <summary>Lets a lane that was attended to go on.</summary>
    public void Resume(int lane) => (Moving.Bits(lane), WasOutside[lane], Best[lane]) = (ulong.MaxValue, Outside[lane], Math.Max(Best[lane], Score[lane]));

    /// <param name="watching">False while events are ignored.</param>
    /// <param name="passing">Whether the target is counted, but stops nobody.</param>
    /// <param name="level">See <see cref="Level"/>.</param>
    /// <param name="recurrence">The score at or below which a state is in the recurrence set, unless the problem gives one.</param>
    public void Watch(bool watching, bool passing, double level, double recurrence)
    {
        observe = !watching ? ignoring : passing ? this.passing : stopping;
        Level.All.Fill(level);
        Recurrence.All.Fill(recurrence);
    }

    public void CheckVariables(int lane)
    {
        for (var element = 0; element < Variables.Length; element++)
        {
            if (!double.IsFinite(Variables[element, lane]))
            {
                var fault = double.IsNaN(Variables[element, lane]) ? "became NaN" : "overflowed";
                throw new SimulationException($"'{Problem.Columns[element]}' {fault} at t = {TimeOf(lane)}. Check its formula, or take a smaller dt or more substeps.");
            }
        }
    }

    /// <summary>For a lane whose target, stop or score is NaN.</summary>
    public SimulationException Undecided(int lane) =>
        double.IsNaN(Target[lane]) ? Failure(Problem.Event.Target, "the target", lane)
        : double.IsNaN(Stop[lane]) && (Problem.Event.Stop ?? Problem.Event.Recurrence?.Value) is { } stop ? Failure(stop, Problem.Event.Stop is null ? "the recurrence set" : "stop", lane)
        : Failure(score, "the importance", lane);

    public SimulationException Failure(Term term, string what, int lane) =>
        new($"{Diagnosis.Blame(Frame, new Lowering(Read), term, what, lane)} {Where(lane)}. Guard the formula with if().");

    public string Where(int lane) => $"at t = {TimeOf(lane)}, where {Diagnosis.List(Problem.Columns, Variables.Get(lane))}";

    private string TimeOf(int lane) => Place.Number(Step[lane] * Problem.Timing.Dt);

    private Node NextStep() => (Node)Step + (Moving & (Node)1);

    private Reading ReadEvent(Node step)
    {
        var lowering = new Lowering(leaf => leaf.Fn == Fn.Time ? step * Problem.Timing.Dt : Read(leaf));
        var now = lowering.Value(score);
        now = score.Bare.Fn == Fn.State ? now : Elementary<Node>.Clamp(now, -1e308, 1e308);
        return new Reading(lowering, now, Problem.Event.Measure is { } given ? lowering.Value(given.Value) : now, lowering.Test(Problem.Event.Target));
    }

    private (Truth Stop, Truth Inside) ReadEnd(Reading reading)
    {
        var ((lowering, now, _, target), question) = (reading, Problem.Event);
        if (Problem.Kind != EventKind.SteadyState)
        {
            return (question.Stop is null ? new Truth(0, Node.True) : lowering.Test(question.Stop), new Truth(0, 0));
        }

        var inside = question.Recurrence is { } set
            ? lowering.Test(set.Value)
            : new Truth(Node.LessOrEqual(now, Recurrence) & target.Fails, Node.Less(Recurrence, now) | target.Holds);
        return (new Truth(inside.Holds & WasOutside, inside.Fails | (inside.Holds & ~(Node)WasOutside)), inside);
    }

    private IEnumerable<Node> Inspection()
    {
        var reading = ReadEvent(Step);
        var (stop, inside) = ReadEnd(reading);
        yield return Node.Store(Score, reading.Score);
        yield return Node.Store(Measure, reading.Measure);
        yield return Node.Store(Target, reading.Target.AsNumber);
        yield return Node.Store(Stop, stop.AsNumber);
        yield return Node.Store(Outside, inside.Fails);
    }

    private Node GoesOn(Node calm)
    {
        // A number less itself is 0 only if it is finite.
        var parts = Variables.Length <= 8 ? Enumerable.Range(0, Variables.Length).Select(element => Variables.Slice(element)) : [Variables];
        var zero = parts.Select(part => Node.Reduce(Op.Add, (Node)part - part, part.Length)).Aggregate((sum, next) => sum + next);
        return Node.Less(NextStep() + zero, Limit) & calm & Moving;
    }

    private Node[] Progress(Node calm) => [Node.Store(Moving, GoesOn(calm)), Node.Store(Step, NextStep())];

    private IEnumerable<Node> Observation(bool passes)
    {
        var reading = ReadEvent(NextStep());
        var (lowering, now, measure, target) = reading;

        // Unless it passes, a lane goes on only outside the target, and knowing that shortens the other tests.
        var (stop, inside) = ReadEnd(passes ? reading : reading with { Target = new Truth(0, Node.True) });
        var calm = Node.Less(now, Level) & Node.LessOrEqual(Floor, now) & (passes ? target.Fails | target.Holds : target.Fails);
        calm &= passes && Problem.Event.Recurrence is not null ? ~(inside.Holds & target.Holds) : Node.True;
        calm &= Problem.Kind == EventKind.SteadyState && Problem.Event.Recurrence is null ? inside.Fails | ~(Node)WasOutside : stop.Fails;
        var goesOn = GoesOn(calm);
        List<Node> stores = [.. Progress(calm), Node.Store(Peak, Node.Higher(measure, Peak)), Node.Store(Best, Node.Higher(Node.Select(goesOn, now, Best), Best))];
        if (Problem.Kind == EventKind.SteadyState)
        {
            stores.Add(Node.Store(WasOutside, WasOutside | (goesOn & inside.Fails)));
            stores.AddRange(Problem.Observed.Select(each => each.Value).Prepend(1).Select((term, index) =>
                Node.Store(Tallies.Slice(index), Tallies.Slice(index) + (target.Holds & (Moving & lowering.Value(term))))));
        }
        else if (Problem.Kind == EventKind.TimeAverage)
        {
            stores.Add(Node.Store(Tallies, Tallies + (Moving & measure)));
        }

        return stores;
    }

    private sealed record Reading(Lowering Lowering, Node Score, Node Measure, Truth Target);
}
