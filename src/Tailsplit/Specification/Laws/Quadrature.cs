using Tailsplit.Numerics;

namespace Tailsplit.Specification.Laws;

/// <summary>One element's constant law as weighted points along its normal score, for its moments and its correlations.</summary>
internal sealed class Quadrature
{
    private const int Reach = 37;
    private const int PointsPerUnit = 64;

    /// <summary>Halvings that pin down each jump of a count. One with more jumps than can be followed is as good as smooth.</summary>
    private const int Halvings = 30;
    private const int MostJumps = 2_000;

    /// <summary>A moment whose last point still has this share of it does not converge.</summary>
    private const double Divergent = 1e-7;

    /// <summary>Terms of Mehler's series. What they leave out matters only beside a correlation of 1, and is made up for there.</summary>
    private const int HermiteTerms = 96;

    private readonly (double Score, double Value, double Mass)[] points;

    public Quadrature(Marginal law)
    {
        double[] scores =
        [
            .. Enumerable.Range(-Reach * PointsPerUnit, (2 * Reach * PointsPerUnit) + 1).Select(at => (double)at / PointsPerUnit),
        ];
        var nodes = scores.Zip(law.At(scores)).ToList();
        points = law.Law.IsDiscrete
            ? Cells(law, nodes)
            :
            [
                .. nodes.Select(node =>
                    (node.First, node.Second, Portable.Exp(node.First * node.First / -2) / Math.Sqrt(2 * Math.PI) / PointsPerUnit)
                ),
            ];
        points = Array.FindAll(points, point => double.IsFinite(point.Value));

        // Terms are added from both ends inwards, so that a symmetric law's mean comes out as its median.
        var median = law.At([0])[0];
        var offset = Moment(point => (point.Value - median) * point.Mass);
        Sd = double.IsFinite(offset)
            ? Math.Sqrt(Moment(point => (point.Value - median - offset) * point.Mass * (point.Value - median - offset)))
            : double.PositiveInfinity;
        Mean = median + offset;
    }

    /// <summary>Infinite or NaN if there is none.</summary>
    public double Mean { get; }

    public double Sd { get; }

    /// <summary>The standardised law's coefficients on the normalised Hermite polynomials, from the first.</summary>
    private double[] Coefficients
    {
        get
        {
            if (field is null)
            {
                field = new double[HermiteTerms];
                foreach (var (score, value, mass) in points)
                {
                    var (before, polynomial) = ((value - Mean) / Sd * mass, score * ((value - Mean) / Sd * mass));
                    for (var order = 1; order <= HermiteTerms; order++)
                    {
                        field[order - 1] += polynomial;
                        (before, polynomial) = (polynomial, ((score * polynomial) - (Math.Sqrt(order) * before)) / Math.Sqrt(order + 1));
                    }
                }
            }

            return field;
        }
    }

    /// <summary>Pearson's correlation with another law, as a rising function of the correlation of their normal scores.</summary>
    public Func<double, double> PearsonWith(Quadrature other)
    {
        double[] products = [.. Coefficients.Zip(other.Coefficients, (first, second) => first * second).Reverse()];
        double Series(double rho) => products.Aggregate(0.0, (sum, product) => (sum + product) * rho);
        var (lowRest, highRest) = (Coupled(other, opposed: true) - Series(-1), Coupled(other, opposed: false) - Series(1));
        return rho => Series(rho) + ((rho < 0 ? lowRest : highRest) * Portable.Pow(Math.Abs(rho), HermiteTerms));
    }

    private static (double, double, double)[] Cells(Marginal law, List<(double Score, double Value)> nodes)
    {
        for (var round = 0; round < Halvings; round++)
        {
            double[] middles = [.. nodes.Zip(nodes.Skip(1)).Where(cell => cell.First.Value != cell.Second.Value).Select(Middle)];
            if (middles.Length is 0 or > MostJumps)
            {
                break;
            }

            nodes.AddRange(middles.Zip(law.At(middles)));
            nodes.Sort();
        }

        static double Middle(((double Score, double) First, (double Score, double) Second) cell) =>
            (cell.First.Score + cell.Second.Score) / 2;
        static double Tail(double score) => Portable.Exp(NormalScores.LogTail(Math.Abs(score)));
        return
        [
            .. nodes
                .Zip(nodes.Skip(1))
                .Select(cell =>
                    (Middle(cell), (cell.First.Value + cell.Second.Value) / 2, Math.Abs(Tail(cell.First.Score) - Tail(cell.Second.Score)))
                ),
        ];
    }

    private double Moment(Func<(double Score, double Value, double Mass), double> term)
    {
        var terms = points.Select(term).ToArray();
        var size = terms.Sum(Math.Abs);
        double Beyond(double last) => Math.Abs(last) > Divergent * size || double.IsInfinity(last) ? last * double.PositiveInfinity : 0;
        return (terms.Zip(Enumerable.Reverse(terms), (first, last) => first + last).Sum() / 2) + Beyond(terms[0]) + Beyond(terms[^1]);
    }

    /// <summary>The correlation when one law rises just as the other rises, or falls. No copula gives more, or less.</summary>
    private double Coupled(Quadrature other, bool opposed) => Half(other, false, opposed) + Half(other, true, !opposed);

    /// <summary>Pairs off equal masses from one end of each law to the middle, so that the tails keep their digits.</summary>
    private double Half(Quadrature other, bool fromTop, bool otherFromTop)
    {
        var (own, theirs) = (Standardised(fromTop), other.Standardised(otherFromTop));
        var (sum, reached) = (0.0, 0.0);
        for (
            int first = 0, second = 0;
            reached < 0.5 && first < own.Length && second < theirs.Length;
            first += own[first].End <= reached ? 1 : 0
        )
        {
            var end = Math.Min(0.5, Math.Min(own[first].End, theirs[second].End));
            (sum, reached) = (sum + ((end - reached) * own[first].Value * theirs[second].Value), end);
            second += theirs[second].End <= reached ? 1 : 0;
        }

        return sum;
    }

    private (double Value, double End)[] Standardised(bool fromTop)
    {
        var sum = 0.0;
        return [.. (fromTop ? Enumerable.Reverse(points) : points).Select(point => ((point.Value - Mean) / Sd, sum += point.Mass))];
    }
}
