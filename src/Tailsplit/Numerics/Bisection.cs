namespace Tailsplit.Numerics;

/// <summary>Roots by halving, which needs no slopes and gives the same digits everywhere.</summary>
internal static class Bisection
{
    /// <summary>Enough to use up the digits of any bracket of ordinary numbers.</summary>
    private const int Halvings = 64;

    /// <summary>The last point at which a condition fails and the first at which it holds, if it holds from some point upwards.</summary>
    public static (double Below, double Above) Of(Func<double, bool> holds, double low, double high)
    {
        for (var round = 0; round < Halvings; round++)
        {
            var middle = (low + high) / 2;
            (low, high) = holds(middle) ? (low, middle) : (middle, high);
        }

        return (low, high);
    }

    /// <summary>Where a falling function takes a value; NaN if it does not between the two ends.</summary>
    public static double Falling(Func<double, double> function, double value, double low, double high) =>
        function(low) >= value && function(high) <= value ? Of(x => function(x) <= value, low, high).Above : double.NaN;
}
