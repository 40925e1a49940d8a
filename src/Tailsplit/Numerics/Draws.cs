namespace Tailsplit.Numerics;

/// <summary>Random numbers as pure functions of a stream's position, one stream to a lane.</summary>
internal static class Draws<T>
    where T : ILane<T>
{
    /// <summary>The lane-wise twin of <see cref="StreamKey.Mix"/>.</summary>
    public static T Mix(T position)
    {
        var bits = T.IntegerMultiply(position ^ (position >> 30), Elementary<T>.Bits(0xbf58476d1ce4e5b9));
        bits = T.IntegerMultiply(bits ^ (bits >> 27), Elementary<T>.Bits(0x94d049bb133111eb));
        return bits ^ (bits >> 31);
    }

    /// <summary>Strictly between 0 and 1.</summary>
    public static T Uniform(T position) => ((Mix(position) >> 12) | 1) - (1 - (1.0 / (1L << 53)));

    public static T Exponential(T position) => Elementary<T>.Negate(Elementary<T>.LogOfNormal(Uniform(position)));

    /// <summary>Box-Muller from one draw: 43 bits give the radius, which reaches 7.8, and 21 the direction.</summary>
    public static (T First, T Second) NormalPair(T position)
    {
        var bits = Mix(position);
        var uniform = ((bits >> 21 << 9) | 1) - (1 - (1.0 / (1L << 44)));
        var radius = T.Sqrt(Elementary<T>.LogOfNormal(uniform) * -8) ^ (bits << 63);
        var turn = ((bits >> 1 << 44 >> 12) | 1) - (1.5 - (1.0 / (1 << 21)));

        // The doubled angle covers half a circle, and the radius's sign gives the other half.
        var (sine, cosine) = Circular<T>.OfSmall(turn * (Math.PI / 2));
        return (radius * (sine * cosine), radius * T.Fma(cosine, cosine, -0.5));
    }

    /// <summary>One try at a gamma variable of shape at most 1; -1 if it is rejected, which happens at most one time in eight.</summary>
    /// <remarks>It proposes from the generalised exponential law, after Kundu and Gupta, and uses two positions.</remarks>
    public static T GammaTry(T position, T shape, T inverseShape)
    {
        var logBase = Elementary<T>.LogOfNormal(Uniform(position)) * inverseShape;
        var (power, logComplement) = Elementary<T>.ExpAndLogComplement(logBase);
        var proposal = Elementary<T>.Abs(logComplement);
        var bar = (1 - shape) * Elementary<T>.LogOfNormal(proposal / power);
        var test = Exponential(T.IntegerAdd(position, Elementary<T>.Bits(StreamKey.Stride)));
        return T.Select(T.Less(test, bar), -1, proposal);
    }
}
