using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Tailsplit.Numerics;

/// <summary>The running mean and spread of independent values, which may be as small as 1e-300.</summary>
internal sealed class Moments
{
    private readonly RunningStatistics scaled = new();
    private double unit;

    public long Count => scaled.Count;

    public double Mean => Count == 0 ? 0 : scaled.Mean * unit;

    /// <summary>One standard error over the mean; null if there is no telling.</summary>
    public double? RelativeError => Count < 2 || scaled.Mean == 0 ? null : scaled.StandardDeviation / Math.Sqrt(Count) / Math.Abs(scaled.Mean);

    /// <summary>How many equal values would carry the mean as evenly as these do.</summary>
    public double EffectiveCount => scaled.Mean == 0 ? 0 : Count / (1 + (Count < 2 ? 0 : scaled.PopulationVariance / (scaled.Mean * scaled.Mean)));

    /// <summary>The two-sided 95% point of Student's law.</summary>
    public static double Student(double freedom) => freedom > 1e4 ? 1.96 : StudentT.InvCDF(0, 1, freedom, 0.975);

    public void Add(double value)
    {
        unit = unit == 0 ? Math.Abs(value) : unit;
        scaled.Push(value == 0 ? 0 : Math.Min(value / unit, 1e70));
    }

    /// <summary>The 95% interval of a probability: Student's on the log scale, moved up by whatever skew that does not allow for.</summary>
    public Interval? Interval()
    {
        if (RelativeError is not { } error)
        {
            return null;
        }

        var t = Student(Count - 1);
        var skew = Count < 3 || !double.IsFinite(scaled.Skewness) ? 0 : scaled.Skewness;
        var shift = Math.Max(0, (skew * ((2 * t * t) + 1) / (6 * Math.Sqrt(Count))) - (t * t * error / 2));
        return new Interval(Math.Min(1, Mean * Math.Exp(-error * t)), Math.Min(1, Mean * Math.Exp(error * (t + shift))));
    }
}
