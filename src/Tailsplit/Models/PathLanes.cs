using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Methods;
using Tailsplit.Numerics;
using Tailsplit.Problems;

namespace Tailsplit.Models;

/// <summary>The paths in flight, one to a lane, and the kernels that read the event from their states.</summary>
/// <remarks>
/// After every step <see cref="Observe"/> keeps the running figures, and raises a lane's attention when its path needs a decision.
/// The lane then stands still, and <see cref="Inspect"/> works out what the decision needs.
/// </remarks>
internal sealed class PathLanes
{
    private readonly Term score;
    private readonly Kernel observe;
    private readonly Kernel inspect;

    public PathLanes(Problem problem, Scoring scoring, Frame frame)
    {
        (Problem, Frame, score) = (problem, frame, problem.ScoreOf(scoring));
        var (variables, tallies) = (problem.Columns.Count, problem.Kind switch { EventKind.SteadyState => 1 + problem.Observed.Count, EventKind.TimeAverage => 1, _ => 0 });
        State = frame.Allocate(variables + tallies);
        (Variables, Tallies) = (State.Slice(0, variables), State.Slice(variables, tallies));
        (Key, Step, Limit, Floor, WasOutside) = (frame.Allocate(), frame.Allocate(), frame.Allocate(), frame.Allocate(), frame.Allocate());
        (Level, Recurrence, Watching, Passing) = (frame.Allocate(), frame.Allocate(), frame.Allocate(), frame.Allocate());
        (Score, Best, Measure, Peak) = (frame.Allocate(), frame.Allocate(), frame.Allocate(), frame.Allocate());
        (Target, Stop, Outside, Attention) = (frame.Allocate(), frame.Allocate(), frame.Allocate(), frame.Allocate());
        (observe, inspect) = (new Kernel(frame, Observation), new Kernel(frame, Inspection));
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

    /// <summary>A mask: clear while events are ignored.</summary>
    public Rows Watching { get; }

    /// <summary>A mask: set while the target is counted, but stops nobody.</summary>
    public Rows Passing { get; }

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

    /// <summary>A mask. It stays set until the lane is loaded or resumed.</summary>
    public Rows Attention { get; }

    public Node Time => (Node)Step * Problem.Timing.Dt;

    public Node Read(Term leaf) => leaf.Fn == Fn.Time ? Time : State.Slice(leaf.Offset, leaf.Length);

    /// <summary>Counts a step, and reads the states that it led to.</summary>
    public void Observe() => observe.Run();

    /// <summary>Reads the score, measure, target and stop from the states as they stand.</summary>
    public void Inspect() => inspect.Run();

    /// <summary>Lets a lane that was attended to go on.</summary>
    public void Resume(int lane) => (Attention[lane], WasOutside[lane], Best[lane]) = (0, Outside[lane], Math.Max(Best[lane], Score[lane]));

    public void Watch(bool watching, bool passing, double level, double recurrence)
    {
        Watching.All.Fill(Scalar.Mask(watching).Value);
        Passing.All.Fill(Scalar.Mask(passing).Value);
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

    private static Node Higher(Node next, Node old) => Node.Select(Node.Less(old, next), next, old);

    private string TimeOf(int lane) => Place.Number(Step[lane] * Problem.Timing.Dt);

    private Reading ReadEvent(Node step)
    {
        var question = Problem.Event;
        var lowering = new Lowering(leaf => leaf.Fn == Fn.Time ? step * Problem.Timing.Dt : Read(leaf));
        var (target, now) = (lowering.Test(question.Target), lowering.Value(score));
        now = score.Bare.Fn == Fn.State ? now : Elementary<Node>.Clamp(now, -1e308, 1e308);
        var measure = question.Measure is { } given ? lowering.Value(given.Value) : now;
        var never = new Truth(0, Node.True);
        if (Problem.Kind != EventKind.SteadyState)
        {
            return new Reading(lowering, now, measure, target, question.Stop is null ? never : lowering.Test(question.Stop), never);
        }

        var inside = question.Recurrence is { } set
            ? lowering.Test(set.Value)
            : new Truth(Node.LessOrEqual(now, Recurrence) & target.Fails, Node.Less(Recurrence, now) | target.Holds);
        return new Reading(lowering, now, measure, target, new Truth(inside.Holds & WasOutside, inside.Fails | (inside.Holds & ~(Node)WasOutside)), inside);
    }

    private IEnumerable<Node> Inspection()
    {
        var reading = ReadEvent(Step);
        yield return Node.Store(Score, reading.Score);
        yield return Node.Store(Measure, reading.Measure);
        yield return Node.Store(Target, reading.Target.AsNumber);
        yield return Node.Store(Stop, reading.Stop.AsNumber);
        yield return Node.Store(Outside, Problem.Kind == EventKind.SteadyState ? reading.Inside.Fails : 0);
    }

    private IEnumerable<Node> Observation()
    {
        var moved = ~(Node)Attention;
        var step = (Node)Step + (moved & 1);
        var (lowering, now, measure, target, stop, inside) = ReadEvent(step);
        var calm = Node.Less(now, Level) & Node.LessOrEqual(Floor, now) & stop.Fails & (target.Fails | (target.Holds & Passing));
        calm &= Problem.Event.Recurrence is null ? Node.True : ~(inside.Holds & target.Holds);

        // A number less itself is 0 only if it is finite.
        var parts = Variables.Length <= 8 ? Enumerable.Range(0, Variables.Length).Select(element => Variables.Slice(element)) : [Variables];
        var zero = parts.Select(part => Node.Reduce(Op.Add, (Node)part - part, part.Length)).Aggregate((sum, next) => sum + next);
        var goesOn = moved & Node.Less(step + zero, Limit) & (calm | ~(Node)Watching);
        yield return Node.Store(Attention, ~goesOn);
        yield return Node.Store(Step, step);
        yield return Node.Store(Peak, Higher(measure, Peak));
        if (Problem.Kind == EventKind.SteadyState)
        {
            yield return Node.Store(WasOutside, Node.Select(goesOn, inside.Fails, WasOutside));
            foreach (var (index, term) in Problem.Observed.Select(each => each.Value).Prepend(1).Index())
            {
                yield return Node.Store(Tallies.Slice(index), Tallies.Slice(index) + (moved & target.Holds & lowering.Value(term)));
            }
        }
        else if (Problem.Kind == EventKind.TimeAverage)
        {
            yield return Node.Store(Tallies, Tallies + (moved & measure));
        }

        yield return Node.Store(Best, Node.Select(goesOn & Node.Less(Best, now), now, Best));
    }

    private sealed record Reading(Lowering Lowering, Node Score, Node Measure, Truth Target, Truth Stop, Truth Inside);
}
