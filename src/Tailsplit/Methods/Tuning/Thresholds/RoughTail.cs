using Tailsplit.Numerics;

namespace Tailsplit.Methods.Tuning.Thresholds;

/// <summary>What a threshold search knows so far: the log odds of passing some thresholds. It guesses where other odds lie.</summary>
internal sealed class RoughTail
{
    /// <summary>Thresholds further apart than this factor are better spaced on a log scale.</summary>
    private const int FarRatio = 4;

    /// <summary>A bracket narrower than this part of its size may hold a jump.</summary>
    private const double JumpWidth = 0.02;

    /// <summary>An early narrow bracket may be only a lucky guess.</summary>
    private const int TriesBeforeJump = 8;

    /// <summary>Thresholds that are relatively closer differ only by rounding.</summary>
    private const double Resolution = 1e-12;

    /// <summary>Halving the bracket this often bounds the search, and leaves most tries to the guesses.</summary>
    private const int BisectionPeriod = 4;

    /// <summary>Keeps the factor positive, so that it has powers.</summary>
    private const double LeastFactor = 1e-6;

    /// <summary>Keeps its powers finite.</summary>
    private const double MostFactor = 1e6;

    /// <summary>With a factor this near 1, the geometric sum would lose its digits.</summary>
    private const double NearlyEven = 1e-6;

    /// <summary>Log odds that differ by less may differ only by the trials' noise.</summary>
    private const double FlatOdds = 0.5;

    /// <summary>Each blind step grows by one more such factor, so that any scale is soon reached.</summary>
    private const double BlindGrowth = 1.5;

    /// <summary>A smaller fall in log odds would give a slope that is mostly noise.</summary>
    private const double LeastFall = 0.05;

    /// <summary>A lone point nearer the median gives no scale.</summary>
    private const double LeastLoneScore = 0.5;

    /// <summary>A lone point shows no curvature, so it is trusted only a little further out.</summary>
    private const double MostLoneStretch = 1.5;

    /// <summary>Far out, a step is this part of the normal score, so that noise does not decide its growth.</summary>
    private const int StepsPerScore = 4;

    /// <summary>Errors compound, so a guess goes only this many steps past what is known.</summary>
    private const int MostSteps = 4;

    /// <summary>Logarithmic steps that grow faster belong to a tail that passes through 0.</summary>
    private const double SteadyRatio = 2.2;

    /// <summary>They are continued more cautiously than they were seen to grow.</summary>
    private const double MostRatio = 1.3;

    private readonly List<(double At, double Odds)> tried = [];
    private readonly Dictionary<double, double> hints = [];

    /// <summary>Part of the way from one threshold to another; on a log scale if they are far apart on one side of 0.</summary>
    public static double Between(double from, double to, double part) =>
        part == 1 ? to
        : Math.Sign(from) * Math.Sign(to) > 0 && to / from is > FarRatio or < 1.0 / FarRatio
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

        var isJump =
            high - low < JumpWidth * Math.Min(Math.Abs(low - usual), Math.Abs(low)) && IsFlatBelow(low) && tried.Count >= TriesBeforeJump;
        return isJump || high - low <= Resolution * Math.Abs(low) ? null
            : guess > low && guess < high && tried.Count % BisectionPeriod != 0 ? guess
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
        Math.Clamp(factor, LeastFactor, MostFactor) is var growth && Math.Abs(growth - 1) < NearlyEven
            ? step * count
            : step * growth * (Portable.Pow(growth, count) - 1) / (growth - 1);

    private bool IsFlatBelow(double at) =>
        tried.Where(point => point.At <= at).OrderBy(point => point.At).TakeLast(2).ToArray() is [var first, var second]
        && !(first.Odds - second.Odds > FlatOdds);

    /// <summary>With nothing to go by: back to the usual value, or away from it in steps that grow ever faster.</summary>
    private double? Blind(double from, int side, double usual)
    {
        var size = Math.Max(Math.Abs(from - usual), Math.Abs(from)) is > 0 and var known ? known : 1;
        var next =
            side * (usual - from) > 0 ? usual : from + (side * size * Portable.Pow(BlindGrowth, tried.Count * (tried.Count - 1) / 2.0) / 2);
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
            if (falling.Count == 0 || (point.Odds < falling[^1].Odds - LeastFall && point.At > falling[^1].At))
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
            return points is [{ Score: > LeastLoneScore } only] && only.At > usual
                ? usual + ((only.At - usual) * Math.Min(score / only.Score, MostLoneStretch))
                : double.NaN;
        }

        if (score >= points[0].Score && score <= points[^1].Score)
        {
            return Interpolate(points, score);
        }

        var (side, end) = score > points[^1].Score ? (1, points[^1]) : (-1, points[0]);
        var step = Math.Min((points[^1].Score - points[0].Score) / 2, Math.Max(1, Math.Abs(end.Score) / StepsPerScore));
        var (near, far) = (Interpolate(points, end.Score - (side * step)), Interpolate(points, end.Score - (2 * side * step)));
        var count = Math.Min(Math.Abs(score - end.Score) / step, MostSteps);

        // A tail that closes in on 0 by steady factors is taken to end there.
        var (last, before) = (Portable.Log(end.At / near), Portable.Log(near / far));
        return last < 0 && before < 0 && last / before < SteadyRatio
            ? end.At * Portable.Exp(Onwards(last, Math.Min(last / before, MostRatio), count))
            : end.At + Onwards(end.At - near, (end.At - near) / (near - far), count);
    }
}
