using Tailsplit.Engine;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>
/// Takes one particle of an external program to a goal. It works on copies, so that a block's particles can travel at once.
/// </summary>
/// <remarks>No path is walked twice: where a formula's particle would be replayed, this one jumps to a stored state.</remarks>
internal sealed class Journey(CallStage stage, int slot, StreamKey key, Block block, int index)
{
    private const Marks OfState = Marks.Hit | Marks.Ended | Marks.Outside;

    private readonly Problem problem = stage.Problem;
    private readonly int tally = stage.Problem.Columns.Count;
    private readonly bool traced = block.Lineages is not null;
    private readonly List<PathPoint> entries = [];
    private Particle particle = block.Particles[index];
    private double[] state = block.State(index).ToArray();
    private PathPosition position = block.Payloads![index] is { } payload
        ? PathPosition.FromBytes(payload)
        : new PathPosition(new Position(StateName.OfStart(0), 0, 0, 0));
    private ProgramPath? walk;

    public int Calls => walk?.Calls ?? 0;

    public double[]? Visits { get; private set; }

    public int Entries => entries.Count;

    public void Travel()
    {
        switch (stage.Goal)
        {
            case Begin:
                var start = StateName.OfStart(key.Below(Math.Max(1, ((ExternalProgram)problem.Model!).Starts.Count)));
                position = new PathPosition(new Position(start, 0, particle.Step = -problem.Timing.BurnInSteps, 0));
                Drift(problem.Timing.BurnInSteps);
                break;
            case Drift drift:
                Drift(drift.Steps + key.Below(drift.Jitter + 1));
                break;
            case Climb climb:
                Climb(climb);
                break;
            case Explore explore:
                Explore(explore.Above);
                break;
            case Replay when double.IsPositiveInfinity(particle.Best) && position.Records is [.., var hit]:
                Arrive(hit);
                break;
            case Replay:
                break;
            case CountCycles cruise:
                CountCycles(cruise);
                break;
            case FinishCycle finish:
                FinishCycle(finish);
                break;
            case Tilt tilt:
                Tilt(tilt);
                break;
            default:
                throw new SimulationException($"an external program cannot run a stage of the kind {stage.Goal.GetType().Name}.");
        }

        walk?.Leave();
    }

    public void WriteBack() => Write(block, index, particle, state, position);

    /// <summary>Adds the states in which the chain entered the recurrence set, as new particles.</summary>
    public void AddEntries(Block origins)
    {
        foreach (var (number, entry) in entries.Index())
        {
            var origin = new Particle
            {
                Weight = 1,
                Parent = index,
                Founder = (byte)(slot + (number * stage.StageAddress.Shards)),
                Marks = Marks.Branched,
            };
            (origin.Score, origin.Best, origin.Peak, origin.Reach) = (entry.Score, entry.Score, entry.Peak, entry.Peak);
            origins.Add(block, index);
            Write(
                origins,
                origins.Count - 1,
                origin,
                entry.State,
                new PathPosition(entry.Position) { Root = traced ? entry.Position.Name : null }
            );
        }
    }

    private static void Write(Block block, int index, Particle particle, double[] state, PathPosition position)
    {
        (block.Particles[index], block.Payloads![index]) = (particle, position.ToBytes());
        state.CopyTo(block.State(index));
    }

    private ProgramPath SetOut() =>
        walk = new ProgramPath(
            stage,
            slot,
            new PathPoint(position.Position, state, particle.Score, particle.Peak, particle.Step, particle.Marks & OfState),
            particle.Is(Marks.Branched)
        );

    private void Arrive(PathPoint at)
    {
        var left = at.Position == position.Position ? Marks.None : Marks.Branched;
        (state, position) = (at.State, new PathPosition(at.Position) { Root = position.Root });
        (particle.Score, particle.Peak, particle.Step, particle.Marks) = (
            at.Score,
            at.Peak,
            at.Step,
            (particle.Marks & ~(OfState | left)) | at.Marks
        );
    }

    private void Drift(int steps)
    {
        var path = SetOut();
        while (path.Calls < steps)
        {
            path.Step(watching: false);
        }

        path.Restart();
        Arrive(path.Hold());
        position = position with { Root = traced ? position.Position.Name : null };
        (particle.Best, particle.Reach) = (problem.Kind == EventKind.TimeAverage ? 0 : particle.Score, particle.Peak);
    }

    /// <summary>Plays no roulette: it only saves time, and leaving it out changes no mean.</summary>
    private void Climb(Climb goal)
    {
        var path = SetOut();
        Visits = goal.Grid?.NewBins();
        while (path.Here.Score < goal.Level && !path.Here.Marks.HasFlag(Marks.Ended))
        {
            path.CheckPatience();
            path.Step();
            path.CountVisits(goal.Grid, Visits, particle.Weight);
        }

        Arrive(path.Here.Marks.HasFlag(Marks.Ended) ? path.Here with { Position = position.Position } : path.Hold());
        (particle.Best, particle.Reach) = (particle.Score, particle.Peak);
    }

    private void Explore(double? above)
    {
        if (above is { } level)
        {
            position = position with
            {
                Records = Array.FindAll(position.Records, record => record.Score > level),
                IsPassed = particle.Score <= level,
            };
            if (!particle.Is(Marks.Clone))
            {
                return;
            }

            if (position.IsPassed)
            {
                Arrive(position.Records[0]);
            }
        }

        particle.Marks |= Marks.Branched;
        var (path, records, best) = (SetOut(), new List<PathPoint>(), particle.Score);
        while ((path.Here.Marks & (Marks.Hit | Marks.Ended)) == 0)
        {
            path.CheckPatience();
            path.Step();
            if (path.Here.Score > best)
            {
                best = path.Here.Score;
                records.Add(path.Hold());
            }
        }

        (particle.Best, particle.Reach, position) = (best, path.Here.Peak, position with { Records = [.. records] });
    }

    private void CountCycles(CountCycles goal)
    {
        var path = SetOut();
        path.Restart();
        (Visits, position) = (goal.Grid?.NewBins(), position with { Root = null });
        while (path.Calls < goal.Steps)
        {
            var before = path.Here.State[tally];
            var verdict = path.Step();
            path.CountVisits(goal.Grid, Visits, particle.Weight);
            if (verdict == Marks.Ended && goal.KeepEntries)
            {
                var (entry, row) = (path.Hold(), path.Rows[^1]);
                entries.Add(
                    entry with
                    {
                        State = [.. row.Outputs, .. new double[state.Length - tally]],
                        Score = row.Score,
                        Peak = row.Measure,
                    }
                );
            }
            else if (verdict == Marks.Hit && key.Uniform(path.Calls) * path.Here.State[tally] < path.Here.State[tally] - before)
            {
                // Each visit has the same chance of being the one that is kept for the sample.
                (state, particle.Score, particle.Step) = ([.. path.Here.State], double.PositiveInfinity, path.Here.Step);
            }
        }

        Weigh(path.Here);
    }

    private void FinishCycle(FinishCycle goal)
    {
        var path = SetOut();
        Visits = goal.Grid?.NewBins();
        while (!path.Here.Marks.HasFlag(Marks.Ended))
        {
            path.CheckPatience();
            path.Step();
            path.CountVisits(goal.Grid, Visits, particle.Weight);
        }

        Weigh(path.Here);
    }

    /// <summary>Keeps the tallies, and weighs the particle by its time in the target.</summary>
    private void Weigh(PathPoint end)
    {
        state = [.. state[..tally], .. end.State[tally..]];
        (particle.Weight, particle.Best, particle.Reach, particle.Marks) = (
            particle.Weight * state[tally],
            double.PositiveInfinity,
            end.Peak,
            Marks.Hit
        );
    }

    private void Tilt(Tilt goal)
    {
        var (path, measure, before, from) = (SetOut(), problem.Event.Measure!, state[tally], particle.Step);
        while (path.Here.Step < goal.Until)
        {
            path.Step();
        }

        // Centring on the threshold keeps the weights near 1, and cancels when the tilt is undone.
        var (last, sum) = (goal.Until == problem.Event.HorizonSteps, path.Here.State[tally]);
        var (excess, mean) = (
            last ? (measure.Threshold * from) - before : sum - before - (measure.Threshold * (goal.Until - from)),
            sum / goal.Until
        );
        var hit = last && (measure.Strict ? mean > measure.Threshold : mean >= measure.Threshold);
        Arrive(
            hit ? path.Hold() with { Score = double.PositiveInfinity, Marks = Marks.Hit }
            : last ? path.Here
            : path.Hold()
        );
        particle.Weight *= Portable.Exp(Math.Min(goal.Strength * problem.Timing.Dt * excess, 340));
        (particle.Best, particle.Reach) = (0, last ? mean : double.NaN);
    }
}
