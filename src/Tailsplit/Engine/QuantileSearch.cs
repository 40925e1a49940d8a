using System.Buffers;

namespace Tailsplit.Engine;

/// <summary>Finds the exact k-th lowest score over all shards, by narrowing histograms until few candidates are left.</summary>
internal static class QuantileSearch
{
    public const int Bins = 128;
    private const int FewEnough = 2048;

    /// <param name="ask">Runs a command on every shard, and totals the reports.</param>
    /// <param name="rank">Counted from 1.</param>
    /// <param name="last">The shards' last report, which bounds the scores.</param>
    /// <param name="shards">How many shards there are.</param>
    public static async Task<double> FindAsync(Func<ShardCommand, Task<ShardReport>> ask, long rank, ShardReport last, int shards)
    {
        if (rank > last.Survivors - last.Hits)
        {
            return double.PositiveInfinity;
        }

        var (low, high, candidates) = (Order(last.LowestScore), Order(last.HighestScore), last.Survivors);
        while (low < high)
        {
            if (shards == 1)
            {
                return (await ask(new PickScores(low, high, (int)rank))).Scores[0];
            }

            if (candidates <= FewEnough)
            {
                return (await ask(new PickScores(low, high, null))).Scores.Order().ElementAt((int)rank - 1);
            }

            var width = ((high - low) / Bins) + 1;
            var counts = (await ask(new CountScores(low, high, width))).Counts!;
            var bin = 0;
            for (; rank > counts[bin]; bin++)
            {
                rank -= (long)counts[bin];
            }

            low += (ulong)bin * width;
            (high, candidates) = (low + Math.Min(width - 1, high - low), (long)counts[bin]);
        }

        return BitConverter.UInt64BitsToDouble(low >> 63 == 1 ? low ^ (1UL << 63) : ~low);
    }

    /// <summary>Maps doubles to integers in the same order, with one zero.</summary>
    public static ulong Order(double score)
    {
        var bits = BitConverter.DoubleToUInt64Bits(score + 0.0);
        return bits ^ ((ulong)((long)bits >> 63) | (1UL << 63));
    }
}

/// <summary>Counts the survivors' scores between two bounds, in bins of equal width.</summary>
internal sealed record CountScores(ulong Low, ulong High, ulong Width) : ShardCommand
{
    public override ShardReport Run(IModel model, Block block, CancellationToken cancellation)
    {
        var counts = new double[QuantileSearch.Bins];
        foreach (ref var particle in block.Particles)
        {
            var above = QuantileSearch.Order(particle.Best) - Low;
            if (particle.Weight > 0 && above <= High - Low)
            {
                counts[above / Width]++;
            }
        }

        return new ShardReport { Counts = counts };
    }
}

/// <summary>Sends the survivors' scores between two bounds: all, or the one of a given rank.</summary>
internal sealed record PickScores(ulong Low, ulong High, int? Rank) : ShardCommand
{
    public override ShardReport Run(IModel model, Block block, CancellationToken cancellation)
    {
        var scores = ArrayPool<double>.Shared.Rent(block.Count);
        var count = 0;
        foreach (ref var particle in block.Particles)
        {
            if (particle.Weight > 0 && QuantileSearch.Order(particle.Best) - Low <= High - Low)
            {
                scores[count++] = particle.Best;
            }
        }

        double[] picked = Rank is { } rank
            ? [MathNet.Numerics.Statistics.ArrayStatistics.OrderStatisticInplace(scores[..count], rank)]
            : scores[..count];
        ArrayPool<double>.Shared.Return(scores);
        return new ShardReport { Scores = picked };
    }
}
