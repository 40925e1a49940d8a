using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Static.Subset;

/// <summary>Chooses the move for each level of one climb, by trying each kind on the survivors.</summary>
/// <remarks>
/// A plain move steps in each coordinate in proportion to its spread. An axial one draws afresh along the score's gradient, or along
/// the survivors' mean, which is close to exact sampling where the level is nearly flat, or nearly a paraboloid.
/// </remarks>
internal sealed class MoveTuner(LimitStateProbe probe, Cell cell)
{
    /// <summary>Enough to read an acceptance to a few percent, at a small part of a stage's cost.</summary>
    private const int TrialChains = 96;

    /// <summary>A size starts from the last level's, so a few corrections are enough.</summary>
    private const int MostRounds = 6;

    /// <summary>Between the best rates for a random walk in one dimension and in many.</summary>
    private const double PlainAcceptance = 0.35;

    /// <summary>The part of an axial move's acceptance that is left when the step across the axis is added.</summary>
    private const double AxialAcceptance = 0.55;

    /// <summary>A gradient is exact where a mean is noisy, so it wins a contest that is too close to call.</summary>
    private const double GradientFavour = 1.15;

    /// <summary>A gradient takes a reading for each source, so its cost grows as the width squared.</summary>
    private const int WidestGradient = 2_000;

    /// <summary>In spreads; only a start, which the first rounds correct.</summary>
    private const double FirstPlainSize = 0.6;

    /// <summary>An axis whose draws alone are accepted less often does not fit the level.</summary>
    private const double LeastAxialAcceptance = 0.2;

    /// <summary>After this many wins in a row, a contest at every level would be wasted.</summary>
    private const int WinsToSettle = 4;

    /// <summary>The levels' shape may change, so the other kinds still get a try this often.</summary>
    private const int ContestPeriod = 8;

    /// <summary>A smaller step is lost in rounding.</summary>
    private const double SmallestStep = 1e-15;

    /// <summary>A round in which nothing was accepted must not shrink the size to 0.</summary>
    private const double MostShrinking = 0.2;

    /// <summary>An acceptance above this part of the wanted one is close enough, since the optimum is flat.</summary>
    private const double LowRatio = 0.85;

    /// <summary>The same from above.</summary>
    private const double HighRatio = 1.2;

    /// <summary>A little below the fifth to which a usual level can cut a coordinate's range.</summary>
    private const double LeastSpreadKept = 0.15;

    /// <summary>Keeps a gradient's cost near that of a trial.</summary>
    private const int GradientReadings = 2048;

    /// <summary>More points would hardly steady the mean direction.</summary>
    private const int MostGradientPoints = 32;

    /// <summary>In spreads: small enough to be local, and well above rounding.</summary>
    private const double DifferenceStep = 1e-3;

    /// <summary>Without trials: the step at the first level, and how strongly its logarithm follows the acceptance.</summary>
    private const double FirstStep = 0.7;
    private const double StepGain = 2;

    private readonly double[] spreads = [.. Enumerable.Repeat(1.0, probe.Width)];
    private readonly double[] sizes = [FirstPlainSize, 1, 1];
    private Kind winner;
    private int wins;

    private enum Kind
    {
        Plain,
        Gradient,
        Mean,
    }

    /// <summary>A move that costs no trial: the last one, with its step corrected by how often it was accepted.</summary>
    public static Move After(Move? last, Work work) =>
        new([
            last is null
                ? FirstStep
                : Math.Min(1, last.Steps[0] * Portable.Exp(StepGain * ((work.Counts![0] / work.Steps) - PlainAcceptance))),
        ]);

    /// <param name="states">A stage's states, of which those with weight are above the level.</param>
    /// <param name="level">The level.</param>
    /// <param name="next">A higher score; the move that crosses it most often forgets its past fastest.</param>
    public Move Tune(Block states, double level, double next)
    {
        var survivors = Offspring.SurvivorsOf(states);
        var mean = Measure(states, survivors);
        (double Acceptance, double Crossings) Try(Move move)
        {
            var (kept, work) = probe.RunChains(states, TrialChains, new MarkovMove(cell, move, level, next));
            kept.Dispose();
            return (work.Counts![0] / work.Steps, work.Counts[1] / work.Steps);
        }

        (Move Move, double Merit)? Tuned(Kind kind)
        {
            if (kind == Kind.Plain)
            {
                return Fit(
                    kind,
                    size => new Move([.. spreads.Select(spread => Math.Min(1, size * spread))]),
                    PlainAcceptance,
                    1 / spreads.Min(),
                    Try
                );
            }

            return
                (kind == Kind.Gradient ? Gradient(states, survivors) : Geometry.Unit(mean)) is { } direction
                && AxisFit.Of(states, survivors, direction, bends: kind == Kind.Mean) is { } axis
                && Try(new Move([0], axis)).Acceptance is > LeastAxialAcceptance and var alone
                ? Fit(kind, size => new Move([size], axis), AxialAcceptance * alone, 1, Try)
                : null;
        }

        // On a long climb, a kind that keeps winning is challenged only now and then.
        if (++wins > WinsToSettle && wins % ContestPeriod != 0 && Tuned(winner) is { } again)
        {
            return again.Move;
        }

        var (best, found) = Enum.GetValues<Kind>()
            .Select(kind => (Kind: kind, Tuned: Tuned(kind)))
            .MaxBy(each => each.Tuned?.Merit * (each.Kind == Kind.Gradient ? GradientFavour : 1) ?? -1);
        var isSameFamily = (best == Kind.Plain) == (winner == Kind.Plain);
        (wins, winner) = (isSameFamily ? wins : 0, best);
        return found!.Value.Move;
    }

    /// <summary>Sizes a kind of move until it is accepted about as often as wanted, starting from its size at the last level.</summary>
    private (Move Move, double Merit) Fit(
        Kind kind,
        Func<double, Move> sized,
        double wanted,
        double largest,
        Func<Move, (double Acceptance, double Crossings)> trial
    )
    {
        for (var round = 1; ; round++)
        {
            var size = sizes[(int)kind] = Math.Clamp(sizes[(int)kind], SmallestStep, largest);
            var (acceptance, crossings) = trial(sized(size));
            var ratio = Math.Clamp(acceptance / wanted, MostShrinking, 2);
            if (ratio is > LowRatio and < HighRatio || (ratio > 1 && size == largest) || round == MostRounds)
            {
                // Crossings alone would favour a move that only slides along its axis, and never leaves its line.
                var move = sized(size);
                var across = move.Steps.Average() * (move.Axis?.Spread ?? 1) / spreads.Average();
                return (move, crossings * Math.Sqrt(Math.Min(1, across)));
            }

            sizes[(int)kind] *= ratio;
        }
    }

    /// <summary>Updates each coordinate's spread, and returns the mean.</summary>
    private double[] Measure(Block states, int[] survivors)
    {
        var (origin, sums, squares) = (states.State(survivors[0]).ToArray(), new double[probe.Width], new double[probe.Width]);
        foreach (var index in survivors)
        {
            var state = states.State(index);
            for (var source = 0; source < state.Length; source++)
            {
                var offset = state[source] - origin[source];
                (sums[source], squares[source]) = (sums[source] + offset, squares[source] + (offset * offset));
            }
        }

        for (var source = 0; source < spreads.Length; source++)
        {
            // Survivors with few ancestors look narrower than their law is, so a spread shrinks no faster than a level can make it.
            var mean = sums[source] / survivors.Length;
            spreads[source] = Math.Clamp(
                Math.Sqrt(Math.Max(0, (squares[source] / survivors.Length) - (mean * mean))),
                Math.Max(LeastSpreadKept * spreads[source], SmallestStep),
                1
            );
            origin[source] += mean;
        }

        return origin;
    }

    /// <summary>The mean direction of the score's gradient over a few survivors.</summary>
    private double[]? Gradient(Block states, int[] survivors)
    {
        var (width, points) = (probe.Width, Math.Clamp(GradientReadings / probe.Width, 2, MostGradientPoints));
        if (width > WidestGradient)
        {
            return null;
        }

        var readings = probe.Read(cell, points * (width + 1), (index, point) =>
        {
            var (which, source) = Math.DivRem(index, width + 1);
            states.State(survivors[which * survivors.Length / points]).CopyTo(point);
            if (source < width)
            {
                point[source] += DifferenceStep * spreads[source];
            }
        });
        var sum = new double[width];
        foreach (var near in readings.Chunk(width + 1))
        {
            var direction = Geometry.Unit([.. spreads.Select((spread, source) => (near[source].Score - near[width].Score) / spread)]);
            sum = ShardReport.Add(sum, direction)!;
        }

        return Geometry.Unit(sum);
    }
}
