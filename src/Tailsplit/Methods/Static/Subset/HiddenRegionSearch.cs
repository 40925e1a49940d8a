using Tailsplit.Engine.Static;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Static.Subset;

/// <summary>Looks, without any score, for parts of the event that matter and that the climbs would seldom reach.</summary>
/// <remarks>
/// It casts rays from the origin, along each axis and at random. Where one meets the event near enough to matter, it asks how large a part
/// of the population would lie that way at each level. If that part is ever far smaller than at the end, the ray has found a region.
/// </remarks>
internal sealed class HiddenRegionSearch(LimitStateProbe probe, SubsetSequence[] sequences)
{
    /// <summary>Each region needs a population of its own, and a test in every step.</summary>
    private const int MostRegions = 24;

    /// <summary>Fewer ends of axes can each afford a region of their own.</summary>
    private const int FewestAxisEnds = 5;

    /// <summary>The points on a ray, or the turns tried at once: one batch of the model.</summary>
    private const int Marks = 32;

    /// <summary>How far below the logarithm of the whole probability a ray's tail still matters.</summary>
    private const double Matters = 7;

    /// <summary>The logarithm of how much smaller than its final part a ray's part of the population may get.</summary>
    private const double Bottleneck = 3;

    /// <summary>The logarithm of a region's probability over that of the tail beyond its nearest point.</summary>
    private const double Room = 4;

    /// <summary>The normal tail beyond this is too small for a double.</summary>
    private const double Furthest = 38;

    /// <summary>A region's own probability must stay a normal double.</summary>
    private const int Deepest = 37;

    /// <summary>Most approaches lead back to what is known, so several are allowed for each region.</summary>
    private const int ApproachesPerRegion = 4;

    /// <summary>Bounds rays x width along the axes; generous, since one big jump is the commonest hidden way.</summary>
    private const int AxisRayNumbers = 40_000_000;

    /// <summary>Bounds rays x width for the random rays, and for all that are followed.</summary>
    private const int RayNumbers = 4_000_000;

    /// <summary>The same for the random rays that are followed, each of which costs many readings.</summary>
    private const int FollowedNumbers = 200_000;

    /// <summary>One batch of the model costs no more than one ray.</summary>
    private const int FewestRays = 32;

    /// <summary>A few dimensions have few directions, and need fewer random rays.</summary>
    private const int RaysPerSquaredWidth = 1024;

    /// <summary>They also need fewer rays followed.</summary>
    private const int FollowedPerWidth = 256;

    /// <summary>From this many dimensions on, only cost limits the rays.</summary>
    private const int FullWidth = 4;

    /// <summary>A random ray has 2 to 8 coordinates, since with more it goes far along none.</summary>
    private const int CoordinateChoices = 7;

    /// <summary>Bounds the cost of one approach; a region need not start at the very nearest point.</summary>
    private const int MostTurns = 120;

    /// <summary>Twice the part of the distance that a turn tries to save; small, so that some turn succeeds.</summary>
    private const double FirstGain = 0.03;

    /// <summary>A smaller gain hardly changes the region.</summary>
    private const double LeastGain = 1e-3;

    /// <summary>A larger turn would seldom stay in the event.</summary>
    private const double MostGain = 0.06;

    /// <summary>The gain falls faster than it rises, so that an approach ends soon after it stalls.</summary>
    private const double GainAfterMiss = 0.6;

    /// <summary>A turn that succeeded may have been too timid.</summary>
    private const double GainAfterHit = 1.3;

    private readonly double logTotal = LogSums.Shares([.. sequences.Select(sequence => sequence.LogProbability)]).LogTotal;
    private readonly List<HiddenRegion> regions = [];

    private double Radius => double.IsFinite(logTotal) ? Math.Min(NormalScores.WithTail(logTotal - Matters), Furthest) : Furthest;

    /// <summary>Whether the climbs would seldom reach one of the regions that widened draws have found.</summary>
    public bool MissesAny(FailureRegion[] found) => RaysTo(found).Any(ray => IsHidden(ray.Direction, ray.Distance)) || Shells(found).Any();

    /// <param name="found">Regions that widened draws have found. No sparse ray meets one that needs many inputs to move together.</param>
    public (HiddenRegion[] HiddenRegions, bool More) Run(FailureRegion[] found)
    {
        var hidden = Cast()
            .Concat(RaysTo(found))
            .Where(ray => IsHidden(ray.Direction, ray.Distance))
            .OrderBy(ray => ray.Distance)
            .ToArray();
        var approaches = 0;
        regions.AddRange(Shells(found).Take(MostRegions / 2));
        AddAxisUnion([.. hidden.Where(ray => ray.Direction.Count(part => part != 0) == 1)]);
        foreach (var (direction, distance) in hidden)
        {
            if (IsCovered(direction, distance))
            {
                continue;
            }

            // Rays that lead back to what the climbs found could otherwise take longer than the run.
            if (approaches++ == ApproachesPerRegion * MostRegions)
            {
                break;
            }

            var (nearest, reach) = Approach(direction, distance);
            if (!IsHidden(nearest, reach) || IsCovered(nearest, reach))
            {
                continue;
            }

            if (regions.Count == MostRegions)
            {
                return ([.. regions], true);
            }

            regions.Add(new HiddenRegion(nearest, DepthFor(reach)));
        }

        return ([.. regions], false);
    }

    private static void Place(double[] point, double[] direction, double distance)
    {
        for (var source = 0; source < point.Length; source++)
        {
            point[source] = direction[source] * distance;
        }
    }

    private static double DepthFor(double distance) =>
        Math.Min(NormalScores.WithTail(Math.Min(NormalScores.LogTail(distance) + Room, -1)), Deepest);

    /// <summary>Many inputs that can each cause the event alone, by one big jump, share a region.</summary>
    private void AddAxisUnion((double[] Direction, double Distance)[] axial)
    {
        var axisDepths = Enumerable.Repeat(double.PositiveInfinity, 2 * probe.Width).ToArray();
        foreach (var (direction, distance) in axial.Reverse())
        {
            var source = Array.FindIndex(direction, part => part != 0);
            axisDepths[(2 * source) + (direction[source] > 0 ? 0 : 1)] = DepthFor(distance);
        }

        if (axisDepths.Where(double.IsFinite).ToArray() is { Length: >= FewestAxisEnds } depths)
        {
            regions.Add(new HiddenRegion([], depths.Min(), axisDepths));
        }
    }

    /// <summary>Whether a point lies in a region, or is too far out to matter beside one.</summary>
    private bool IsCovered(double[] direction, double distance) =>
        regions.Exists(region =>
            region.IsShell
                ? distance * Math.Sqrt(direction.Zip(region.Direction, (part, within) => part * part * within).Sum()) >= region.Depth
                : NormalScores.LogTail(distance) < NormalScores.LogTail(region.Depth) - Room - Matters
                    || (
                        region.AxisDepths is { } axisDepths
                            ? direction
                                .Index()
                                .Any(part => distance * Math.Abs(part.Item) >= axisDepths[(2 * part.Index) + (part.Item > 0 ? 0 : 1)])
                            : distance * Geometry.Dot(direction, region.Direction) >= region.Depth
                    )
        );

    /// <summary>The rays that meet the event, with how far out they first do.</summary>
    private IEnumerable<(double[] Direction, double Distance)> Cast()
    {
        var (width, key) = (probe.Width, probe.NextKey());
        var axes = Math.Min(2 * width, AxisRayNumbers / width);
        var random = Math.Clamp(RayNumbers / width, FewestRays, RaysPerSquaredWidth * Math.Min(width * width, FullWidth * FullWidth));
        double[] Direction(int ray)
        {
            // In many dimensions only a ray with few coordinates goes far along any of them.
            var (direction, own) = (new double[width], key.Child(ray));
            var coordinates = ray < axes ? 1 : 2 + own.Below(Math.Min(2 * width, CoordinateChoices), -2);
            for (var pick = 0; pick < coordinates; pick++)
            {
                direction[ray < axes ? ray / 2 : own.Below(width, 2 * pick)] =
                    ray < axes ? 1 - (2 * (ray % 2)) : (2 * own.Uniform((2 * pick) + 1)) - 1;
            }

            return direction;
        }

        // Half of the random rays stop short, for the sake of regions that do not reach outwards.
        double Length(int ray) => ray < axes || ray % 2 == 0 ? Radius : Radius * Math.Sqrt(key.Uniform(ray));
        var ends = probe.Read(Cell.Anywhere, axes + random, (ray, point) =>
        {
            var direction = Direction(ray);
            Place(point, direction, Length(ray) / Math.Sqrt(Geometry.Dot(direction, direction)));
        });

        var hits = Enumerable.Range(0, ends.Length).Where(ray => ends[ray].InTarget).ToArray();
        var followed =
            hits.Count(ray => ray < axes) + Math.Clamp(FollowedNumbers / width, FewestRays, FollowedPerWidth * Math.Min(width, FullWidth));
        return hits.Take(Math.Min(followed, RayNumbers / width))
            .Select(ray => Geometry.Unit(Direction(ray)) is { } direction ? (direction, Entry(direction, Length(ray))) : ([], double.NaN))
            .Where(ray => ray.Item2 > 0);
    }

    private IEnumerable<(double[] Direction, double Distance)> RaysTo(FailureRegion[] found) =>
        found
            .Where(region => region.Wrapped is [] && region.Distance < Radius)
            .Select(region => (Geometry.Unit(region.Point)!, region.Distance));

    /// <summary>
    /// A region that wraps round the origin holds far more than the half-space beyond its nearest point, and needs a shell.
    /// </summary>
    private IEnumerable<HiddenRegion> Shells(FailureRegion[] found)
    {
        foreach (var region in found.Where(region => region.Wrapped is not []))
        {
            var (count, part) = (
                region.Wrapped.Length,
                Math.Sqrt(region.Wrapped.Sum(source => region.Point[source] * region.Point[source])) / region.Distance
            );
            double LogTail(double distance) => NormalScores.LogBeyond(part * distance, count);
            if (LogTail(region.Distance) > logTotal - Matters && IsHidden(Geometry.Unit(region.Point)!, region.Distance, LogTail))
            {
                var depth = NormalScores.RadiusWith(Math.Min(LogTail(region.Distance) + Room, -1), count);
                yield return new HiddenRegion(
                    [.. region.Point.Select((_, source) => region.Wrapped.Contains(source) ? 1.0 : 0)],
                    depth,
                    IsShell: true
                );
            }
        }
    }

    private Reading[] Walk(Cell cell, double[] direction, double distance) =>
        probe.Read(cell, Marks, (mark, point) => Place(point, direction, distance * (mark + 1) / Marks));

    private double Entry(double[] direction, double distance) =>
        distance * (Array.FindIndex(Walk(Cell.Anywhere, direction, distance), reading => reading.InTarget) + 1) / Marks;

    private bool IsHidden(double[] direction, double distance) => IsHidden(direction, distance, NormalScores.LogTail);

    private bool IsHidden(double[] direction, double distance, Func<double, double> logTail)
    {
        var branch = probe.Read(Cell.Anywhere, 1, (_, point) => Place(point, direction, distance))[0].Branch;
        var (sequence, share) = (
            Array.Find(sequences, sequence => sequence.Branch == branch) ?? sequences[0],
            logTail(distance) - logTotal
        );
        return (share > Bottleneck && double.IsNegativeInfinity(sequence.LogProbability))
            || Narrowest(sequence, direction, distance, logTail) < Math.Min(0, share) - Bottleneck;
    }

    /// <summary>The logarithm of the smallest part of the population that lies this way at any level.</summary>
    private double Narrowest(SubsetSequence sequence, double[] direction, double distance, Func<double, double> logTail)
    {
        var walk = Walk(new Cell(sequence.Branch, -1, []), direction, distance);
        var (mark, least) = (Marks - 1, 0.0);
        for (var index = sequence.Levels.Length - 1; index >= 0; index--)
        {
            var level = sequence.Levels[index];
            while (mark > 0 && (walk[mark - 1].InTarget || walk[mark - 1].Score >= level.Level))
            {
                mark--;
            }

            least = Math.Min(least, logTail(distance * mark / Marks) - level.LogProbability);
        }

        return least;
    }

    /// <summary>Slides a point of the event towards the origin, by random turns that stay in the event.</summary>
    private (double[] Direction, double Distance) Approach(double[] direction, double distance)
    {
        var (gain, width) = (FirstGain, probe.Width);
        for (var round = 0; round < MostTurns && gain > LeastGain && width > 1; round++)
        {
            var (key, turn, from) = (probe.NextKey(), Math.Sqrt(gain), direction);
            var held = Enumerable.Range(0, width).Where(source => from[source] != 0).ToArray();
            var tries = Enumerable
                .Range(0, Marks)
                .Select(attempt =>
                {
                    var (turned, own) = (from.ToArray(), key.Child(attempt));
                    turned[held[own.Below(held.Length, 0)]] += 2 * turn * NormalScores.Draw(own, 1);
                    turned[own.Below(width, 2)] += attempt % 2 * 2 * turn * NormalScores.Draw(own, 3);
                    return Geometry.Unit(turned) ?? from;
                })
                .ToArray();
            var nearer = distance * (1 - (gain / 2));
            var found = Array.FindIndex(
                probe.Read(Cell.Anywhere, Marks, (attempt, point) => Place(point, tries[attempt], nearer)),
                reading => reading.InTarget
            );
            (direction, distance, gain) =
                found < 0 ? (direction, distance, gain * GainAfterMiss) : (tries[found], nearer, Math.Min(MostGain, gain * GainAfterHit));
        }

        return (direction, distance);
    }
}
