using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Numerics;
using Tailsplit.Problems;

namespace Tailsplit.Models;

/// <summary>Writes down the kernels of <see cref="PathLanes"/>. One of them runs after every step, so it does no more than its watch needs.</summary>
internal sealed class PathWatch(PathLanes lanes, Term score)
{
    private readonly Problem problem = lanes.Problem;
    private readonly bool cycles = lanes.Problem.Kind == EventKind.SteadyState;

    public IEnumerable<Node> Inspection()
    {
        var reading = ReadEvent(lanes.Step, lanes.Read);
        var (stop, inside) = ReadEnd(reading);
        yield return Node.Store(lanes.Score, reading.Score);
        yield return Node.Store(lanes.Measure, reading.Measure);
        yield return Node.Store(lanes.Peak, Node.Higher(reading.Measure, lanes.Peak));
        yield return Node.Store(lanes.Target, reading.Target.AsNumber);
        yield return Node.Store(lanes.Stop, stop.AsNumber);
        yield return Node.Store(lanes.Outside, inside.Fails);
        yield return Node.Store(lanes.Broken, ~Node.Equal(PlusZeroIfFinite(0, lanes.Read(0, lanes.Variables.Length)), 0));
    }

    public IEnumerable<Node> Observation(Watch watch)
    {
        var variables = lanes.Move is { } move ? Node.Bundle(move()) : lanes.Read(0, lanes.Variables.Length);
        var step = (Node)lanes.Step + (lanes.Moving & (Node)1);
        List<Node> stores = lanes.Move is null ? [] : [Node.Store(lanes.Variables, variables)];
        stores.Add(Node.Store(lanes.Step, step));
        if (watch == Watch.Nothing)
        {
            return [.. stores, Node.Store(lanes.Moving, Node.Less(PlusZeroIfFinite(step, variables), lanes.Limit) & lanes.Moving)];
        }

        var reading = ReadEvent(step, variables.Slice);
        var (lowering, now, measure, target) = reading;

        // Unless it is passing, a lane goes on only outside the target, and knowing that shortens the other tests.
        var (stop, inside) = ReadEnd(watch == Watch.Passing ? reading : reading with { Target = new Truth(0, Node.True) });

        // A score between its floor and its level is finite, so a lone variable that is the score needs no test of its own.
        var calm = Node.Less(variables.Length == 1 && score.Bare.Fn == Fn.State ? step : PlusZeroIfFinite(step, variables), lanes.Limit);
        calm &= Node.Less(lanes.Floor, now) & Node.Less(now, lanes.Level) & (watch == Watch.Passing ? target.Fails | target.Holds : target.Fails);
        calm &= watch == Watch.Passing && problem.Event.Recurrence is not null ? ~(inside.Holds & target.Holds) : Node.True;
        calm &= cycles && problem.Event.Recurrence is null ? Node.Select(lanes.WasOutside, inside.Fails, Node.True) : stop.Fails;
        var goesOn = calm & lanes.Moving;
        stores.Add(Node.Store(lanes.Moving, goesOn));
        if (watch == Watch.Exploring)
        {
            stores.Add(Node.Store(lanes.Best, Node.Higher(Node.Select(goesOn, now, lanes.Best), lanes.Best)));
        }

        // A steady state's curve counts visits, so its peaks need not be exact.
        if (watch == Watch.Exploring || !cycles)
        {
            stores.Add(Node.Store(lanes.Peak, Node.Higher(measure, lanes.Peak)));
        }

        if (cycles)
        {
            stores.Add(Node.Store(lanes.WasOutside, Node.Select(goesOn, inside.Fails, lanes.WasOutside)));
            stores.AddRange(problem.Observed.Select(each => each.Value).Prepend(1).Select((term, index) =>
                Node.Store(lanes.Tallies.Slice(index), lanes.Tallies.Slice(index) + Node.Select(target.Holds, lanes.Moving & lowering.Value(term), 0))));
        }
        else if (problem.Kind == EventKind.TimeAverage)
        {
            stores.Add(Node.Store(lanes.Tallies, lanes.Tallies + (lanes.Moving & measure)));
        }

        return stores;
    }

    /// <summary>Zero times a number is zero only if it is finite.</summary>
    private static Node PlusZeroIfFinite(Node value, Node variables) => variables.Length > Node.LongestBundle
        ? value + Node.Reduce(Op.Add, variables - variables, variables.Length)
        : Enumerable.Range(0, variables.Length).Aggregate(value, (sum, element) => Node.Fma(variables.Slice(element), 0, sum));

    private Reading ReadEvent(Node step, Func<int, int, Node> variables)
    {
        var lowering = new Lowering(leaf => leaf.Fn == Fn.Time ? step * problem.Timing.Dt : variables(leaf.Offset, leaf.Length));
        var now = lowering.Value(score);
        now = score.Bare.Fn == Fn.State ? now : Elementary<Node>.Clamp(now, -1e308, 1e308);
        return new Reading(lowering, now, problem.Event.Measure is { } given ? lowering.Value(given.Value) : now, lowering.Test(problem.Event.Target));
    }

    private (Truth Stop, Truth Inside) ReadEnd(Reading reading)
    {
        var ((lowering, now, _, target), question) = (reading, problem.Event);
        if (!cycles)
        {
            return (question.Stop is null ? new Truth(0, Node.True) : lowering.Test(question.Stop), new Truth(0, 0));
        }

        var inside = question.Recurrence is { } set
            ? lowering.Test(set.Value)
            : new Truth(Node.LessOrEqual(now, lanes.Recurrence) & target.Fails, Node.Less(lanes.Recurrence, now) | target.Holds);
        return (new Truth(inside.Holds & lanes.WasOutside, inside.Fails | (inside.Holds & ~(Node)lanes.WasOutside)), inside);
    }

    private sealed record Reading(Lowering Lowering, Node Score, Node Measure, Truth Target);
}
