using Tailsplit.Numerics;

namespace Tailsplit.Methods.Tuning.Thresholds;

/// <summary>What a threshold search knows so far: the log odds of passing some thresholds. It guesses where other odds lie.</summary>
internal sealed class RoughTail
{
    private readonly List<(double At, double Odds)> tried = [];
    private readonly Dictionary<double, double> hints = [];

    /// <summary>Part of the way from one threshold to another; on a log scale if they are far apart on one side of 0.</summary>
    public static double Between(double from, double to, double part) =>
        part == 1 ? to
        : Math.Sign(from) * Math.Sign(to) > 0 && to / from is > 4 or < 0.25
            ? from * Portable.Exp(part * (Portable.Log(Math.Abs(to)) - Portable.Log(Math.Abs(from))))
        : from + ((to - from) * part);

    /// <summary>A threshold that was a target; its odds may be infinite.</summary>
    public void Add(double at, double odds) => tried.Add((at, odds));

    /// <summary>A point of a target's curve.</summary>
    public void Hint(double at, double odds) => hints[at] = odds;

    /// <summary>The threshold to try next; null if two targets that hardly differ lie on either side of these odds, as at a jump.</summary>
    public double? Where(double odds, double usual)
    {
        var low = tried.Where(point => point.Odds > odds).Select(point => point.At).DefaultIfEmpty(double.NegativeInfinity).Max();
        var high = tried
            .Where(point => point.Odds <= odds && point.At > low)
            .Select(point => point.At)
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();
        var guess = Guess(odds, usual);
        if (!double.IsFinite(high - low))
        {
            return guess > low && guess < high && double.IsFinite(guess) ? guess
                : double.IsFinite(low) ? Blind(low, 1, usual)
                : Blind(high, -1, usual);
        }

        // Every fourth try halves the bracket, so that poor guesses cannot stall it.
        var isJump = high - low < 0.02 * Math.Min(Math.Abs(low - usual), Math.Abs(low)) && IsFlatBelow(low) && tried.Count >= 8;
        return isJump || high - low <= 1e-12 * Math.Abs(low) ? null
            : guess > low && guess < high && tried.Count % 4 != 0 ? guess
            : usual > low && usual < high ? usual
            : Between(low, high, 0.5);
    }

    /// <summary>A threshold at or past these odds, on the rare side if <paramref name="side"/> is 1.</summary>
    public double Past(double odds, int side, double usual)
    {
        var beyond = Known()
            .Concat(tried)
            .Where(point => side * (odds - point.Odds) >= 0)
            .Select(point => side * point.At)
            .DefaultIfEmpty(double.NaN)
            .Min();
        return !double.IsNaN(beyond) ? side * beyond
            : Guess(odds, usual) is var guess && double.IsFinite(guess) ? guess
            : Blind(tried[^1].At, side, usual)!.Value;
    }

    /// <summary>The highest target that was likelier than these odds, if one above it was never reached.</summary>
    public double? Edge(double odds) =>
        tried.Exists(point => double.IsNegativeInfinity(point.Odds))
            ? tried.Where(point => point.Odds > odds).Max(point => (double?)point.At)
            : null;

    /// <summary>A tail is nearly straight against the normal score.</summary>
    private static double Score(double odds) =>
        Math.Sign(-odds) * NormalScores.WithTail(-Math.Abs(odds) - Portable.Log1p(Portable.Exp(-Math.Abs(odds))));

    private static double Interpolate((double At, double Score)[] points, double score)
    {
        var after = Math.Clamp(
            Array.FindIndex(points, point => point.Score >= score) is >= 0 and var found ? found : points.Length,
            1,
            points.Length - 1
        );
        var (left, right) = (points[after - 1], points[after]);
        return Between(left.At, right.At, (score - left.Score) / (right.Score - left.Score));
    }

    /// <summary>The sum of this many more steps, each a factor larger than the one before.</summary>
    private static double Onwards(double step, double factor, double count) =>
        Math.Clamp(factor, 1e-6, 1e6) is var growth && Math.Abs(growth - 1) < 1e-6
            ? step * count
            : step * growth * (Portable.Pow(growth, count) - 1) / (growth - 1);

    private bool IsFlatBelow(double at) =>
        tried.Where(point => point.At <= at).OrderBy(point => point.At).TakeLast(2).ToArray() is [var first, var second]
        && !(first.Odds - second.Odds > 0.5);

    /// <summary>With nothing to go by: back to the usual value, or away from it in steps that grow ever faster.</summary>
    private double? Blind(double from, int side, double usual)
    {
        var size = Math.Max(Math.Abs(from - usual), Math.Abs(from)) is > 0 and var known ? known : 1;
        var next = side * (usual - from) > 0 ? usual : from + (side * size * Portable.Pow(1.5, tried.Count * (tried.Count - 1) / 2.0) / 2);
        return double.IsFinite(next) ? next : null;
    }

    /// <summary>The finite points, thinned so that the odds fall as the threshold rises.</summary>
    private List<(double At, double Odds)> Known()
    {
        var falling = new List<(double At, double Odds)>();
        foreach (
            var point in hints
                .Select(hint => (At: hint.Key, Odds: hint.Value))
                .Concat(tried)
                .Where(point => double.IsFinite(point.Odds))
                .OrderBy(point => point.At)
        )
        {
            if (falling.Count == 0 || (point.Odds < falling[^1].Odds - 0.05 && point.At > falling[^1].At))
            {
                falling.Add(point);
            }
        }

        return falling;
    }

    /// <summary>
    /// Outside what is known, the steps of equal score go on growing or shrinking as the last two did. That fits bounded and heavy tails
    /// alike.
    /// </summary>
    private double Guess(double odds, double usual)
    {
        (double At, double Score)[] points = [.. Known().Select(point => (point.At, Score(point.Odds)))];
        var score = Score(odds);
        if (points.Length < 2)
        {
            return points is [{ Score: > 0.5 } only] && only.At > usual
                ? usual + ((only.At - usual) * Math.Min(score / only.Score, 1.5))
                : double.NaN;
        }

        if (score >= points[0].Score && score <= points[^1].Score)
        {
            return Interpolate(points, score);
        }

        var (side, end) = score > points[^1].Score ? (1, points[^1]) : (-1, points[0]);
        var step = Math.Min((points[^1].Score - points[0].Score) / 2, Math.Max(1, Math.Abs(end.Score) / 4));
        var (near, far) = (Interpolate(points, end.Score - (side * step)), Interpolate(points, end.Score - (2 * side * step)));
        var count = Math.Min(Math.Abs(score - end.Score) / step, 4);

        // A tail that closes in on 0 by steady factors is taken to end there.
        var (last, before) = (Portable.Log(end.At / near), Portable.Log(near / far));
        return last < 0 && before < 0 && last / before < 2.2
            ? end.At * Portable.Exp(Onwards(last, Math.Min(last / before, 1.3), count))
            : end.At + Onwards(end.At - near, (end.At - near) / (near - far), count);
    }
}
