using System.Runtime.CompilerServices;
using Tailsplit.Engine;
using Tailsplit.Numerics;

namespace Tailsplit.Models.Lanes;

/// <summary>See <see cref="Climb"/>.</summary>
internal readonly struct ClimbRoute(Walker walker, Climb goal, StreamKey key) : IRoute
{
    private readonly double[] floors = [.. goal.Floors ?? [], double.NegativeInfinity];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int? Depart(ref Particle particle, int index, int lane)
    {
        (particle.Key, particle.Best, particle.Reach) = (key.Child(index).Value, particle.Score, particle.Peak);
        (walker.Lanes.Floor[lane], walker.Lanes.Counter[lane]) = (floors[0], 0);
        return particle.Score >= goal.Level || particle.Is(Marks.Ended) ? null : walker.Patience(particle);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Attend(ref Particle particle, int index, int lane)
    {
        var (lanes, marks) = (walker.Lanes, walker.Judge(lane));
        if (marks == Marks.None && lanes.Score[lane] < goal.Level)
        {
            walker.CheckPatience(lane);
            walker.BeginSegment(particle, index, lane);
            return LosesRoulette(ref particle, lane);
        }

        if (marks == Marks.Ended)
        {
            (particle.Score, particle.Step, particle.Peak) = (double.NegativeInfinity, (int)lanes.Step[lane], lanes.Peak[lane]);
            particle.Marks |= Marks.Ended;
        }
        else
        {
            walker.Save(ref particle, index, lane, marks);
        }

        (particle.Best, particle.Reach) = (particle.Score, particle.Peak);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool LosesRoulette(ref Particle particle, int lane)
    {
        var tier = (int)walker.Lanes.Counter[lane]++;
        walker.Lanes.Floor[lane] = floors[tier + 1];
        var loses = new StreamKey(particle.Key).Uniform(-2 - tier) >= Climb.RouletteSurvival;
        (particle.Weight, particle.Best, particle.Reach) = (
            particle.Weight * (loses ? 1 : 1 / Climb.RouletteSurvival),
            double.NegativeInfinity,
            double.NaN
        );
        return loses;
    }
}

/// <summary>Walks a path again from its stored state, by its own stream, to its first state at or above a level.</summary>
internal readonly struct ReplayRoute(Walker walker, double level, Marks only) : IRoute
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int? Depart(ref Particle particle, int index, int lane) =>
        particle.Weight > 0 && (particle.Marks & only) == only && particle.Score < level && particle.Best >= level
            ? walker.Patience(particle)
            : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Attend(ref Particle particle, int index, int lane)
    {
        var marks = walker.Judge(lane);
        if (marks == Marks.Ended)
        {
            throw new SimulationException(
                "a path did not repeat from the same state and random numbers. The model must draw all its chance from the stream "
                    + "that it is given."
            );
        }

        walker.Save(ref particle, index, lane, marks);
        return true;
    }
}

/// <summary>See <see cref="Explore"/>.</summary>
internal readonly struct ExploreRoute(Walker walker, Marks only, StreamKey key) : IRoute
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int? Depart(ref Particle particle, int index, int lane)
    {
        if ((particle.Marks & only) != only)
        {
            return null;
        }

        (particle.Key, particle.Best, particle.Reach) = (key.Child(index).Value, particle.Score, particle.Peak);
        particle.Marks |= Marks.Branched;
        return particle.Is(Marks.Hit | Marks.Ended) ? null : walker.Patience(particle);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Attend(ref Particle particle, int index, int lane)
    {
        var marks = walker.Judge(lane);
        if (marks == Marks.None)
        {
            walker.CheckPatience(lane);
        }

        (particle.Best, particle.Reach) = (marks == Marks.Hit ? double.PositiveInfinity : walker.Lanes.Best[lane], walker.Lanes.Peak[lane]);
        return true;
    }
}

/// <summary>See <see cref="Drift"/>.</summary>
internal readonly struct DriftRoute(Walker walker, Drift goal, StreamKey key) : IRoute
{
    public int? Depart(ref Particle particle, int index, int lane)
    {
        particle.Key = key.Child(index).Value;
        var steps = goal.Steps + key.Below(goal.Jitter + 1, index);
        return steps > 0 ? particle.Step + steps : null;
    }

    public bool Attend(ref Particle particle, int index, int lane)
    {
        walker.Save(ref particle, index, lane, Marks.None);
        return true;
    }
}

/// <summary>See <see cref="Tilt"/>.</summary>
internal readonly struct TiltRoute(Walker walker, Tilt goal, StreamKey key) : IRoute
{
    public int? Depart(ref Particle particle, int index, int lane)
    {
        particle.Key = key.Child(index).Value;
        return goal.Until;
    }

    public bool Attend(ref Particle particle, int index, int lane)
    {
        var (lanes, measure) = (walker.Lanes, walker.Lanes.Problem.Event.Measure!);
        var (before, sum) = (walker.Block.State(index)[^1], lanes.Tallies[lane]);
        if (!double.IsFinite(sum) || lanes.Step[lane] < goal.Until)
        {
            throw double.IsNaN(lanes.Target[lane] + lanes.Score[lane])
                ? lanes.Undecided(lane)
                : new SimulationException($"the time average overflowed {lanes.Where(lane)}.");
        }

        // Centring on the threshold keeps the weights near 1, and cancels when the tilt is undone.
        var last = goal.Until == walker.Horizon;
        var excess = last
            ? (measure.Threshold * particle.Step) - before
            : sum - before - (measure.Threshold * (goal.Until - particle.Step));
        var mean = sum / goal.Until;
        walker.Save(
            ref particle,
            index,
            lane,
            last && (measure.Strict ? mean > measure.Threshold : mean >= measure.Threshold) ? Marks.Hit : Marks.None
        );
        particle.Weight *= Portable.Exp(Math.Min(goal.Strength * lanes.Problem.Timing.Dt * excess, 340));
        (particle.Best, particle.Reach) = (0, last ? mean : double.NaN);
        return true;
    }
}
