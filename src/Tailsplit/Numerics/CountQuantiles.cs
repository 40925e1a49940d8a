namespace Tailsplit.Numerics;

/// <summary>The lowest count whose distribution function reaches a probability. Bad arguments give NaN.</summary>
internal static class CountQuantiles
{
    /// <summary>Up to this mean it is quicker to add up the masses than to search.</summary>
    private const double LargestSummedMean = 200;

    /// <summary>The logarithm of the smallest upper tail that a sum from below still resolves.</summary>
    private const double LowestSummedLogTail = -20;

    /// <summary>From the logarithms of the probabilities below and above.</summary>
    public static double Poisson(double rate, double logLower, double logUpper)
    {
        if (!(rate is >= 0 and < 1e15) || double.IsNaN(logLower))
        {
            return double.NaN;
        }

        if (rate == 0 || logLower <= -rate)
        {
            return 0;
        }

        if (rate < LargestSummedMean && logUpper > LowestSummedLogTail)
        {
            double count = 0,
                mass = 1,
                sum = 1,
                wanted = Portable.Exp(logLower + rate);
            while (sum < wanted)
            {
                sum += mass *= rate / ++count;
            }

            return count;
        }

        return SearchPoisson(rate, logLower, logUpper);
    }

    /// <summary>The normal score that lies this part of the way through those whose quantile is this count.</summary>
    public static double ScoreOfPoisson(double rate, double count, double part)
    {
        var logRate = Portable.Log(Math.Max(rate, double.Epsilon));
        var logMass = (count * logRate) - rate - LogTails.LogGamma(count + 1);
        var logBelow = count == 0 ? double.NegativeInfinity : LogTails.Gamma(count, logRate).Upper;
        return -NormalScores.WithTail(LogSums.Add(logBelow, logMass + Portable.Log(part)));
    }

    /// <summary>From the normal score.</summary>
    public static double Binomial(double tries, double chance, double z)
    {
        if (!(tries >= 0 && double.IsInteger(tries) && chance is >= 0 and <= 1) || double.IsNaN(z))
        {
            return double.NaN;
        }

        if (chance > 0.5)
        {
            return tries - Binomial(tries, 1 - chance, -z);
        }

        var (logLower, logNone) = (NormalScores.LogTail(-z), tries * Portable.Log1p(-chance));
        if (logNone == 0 || logLower <= logNone)
        {
            return 0;
        }

        if (tries * chance < LargestSummedMean && z * z / -2 > LowestSummedLogTail)
        {
            double count = 0,
                mass = 1,
                sum = 1,
                wanted = Portable.Exp(logLower - logNone);
            while (sum < wanted && count < tries)
            {
                sum += mass *= chance / (1 - chance) * (tries - count) / ++count;
            }

            return count;
        }

        return SearchBinomial(tries, chance, z);
    }

    /// <summary>P(N &lt;= k) is the upper tail of a gamma law of shape k + 1 at the rate.</summary>
    private static double SearchPoisson(double rate, double logLower, double logUpper)
    {
        var logRate = Portable.Log(rate);
        var z = Gaussian<Scalar>.UpperQuantile(Math.Min(logLower, logUpper)).Value * (logUpper < logLower ? 1 : -1);
        return Search(rate + (z * Math.Sqrt(rate)) + (((z * z) - 1) / 6), k => Reaches(LogTails.Gamma(k + 1, logRate), logLower, logUpper));
    }

    /// <summary>P(N &lt;= k) is the upper tail of a beta law of k + 1 and n - k at the chance.</summary>
    private static double SearchBinomial(double tries, double chance, double z)
    {
        var (logit, logLower, logUpper) = (Portable.Log(chance / (1 - chance)), NormalScores.LogTail(-z), NormalScores.LogTail(z));
        return Search(Math.Min(tries, (tries * chance) + (z * Math.Sqrt(tries * chance * (1 - chance)))), k =>
            k >= tries || Reaches(LogTails.Beta(k + 1, tries - k, logit), logLower, logUpper)
        );
    }

    private static bool Reaches(LogTails dual, double logLower, double logUpper) =>
        logUpper < logLower ? dual.Lower <= logUpper : dual.Upper >= logLower;

    private static double Search(double guess, Func<double, bool> reaches)
    {
        double high = Math.Max(0, Math.Round(guess)),
            low = high - 1;
        for (var step = 1.0; !reaches(high); step *= 2)
        {
            (low, high) = (high, high + step);
        }

        for (var step = 1.0; low >= 0 && reaches(low); step *= 2)
        {
            (low, high) = (low - step, low);
        }

        while (high - low > 1)
        {
            var middle = Math.Floor((low + high) / 2);
            (low, high) = middle >= 0 && reaches(middle) ? (low, middle) : (middle, high);
        }

        return high;
    }
}
