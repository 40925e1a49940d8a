using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Static.Subset;

/// <summary>A level, and the move that chains make above it.</summary>
internal sealed record SubsetLevel(double Level, Move Move, double LogProbability);

/// <summary>The way up to one cell's part of the event, as the pilot found it.</summary>
/// <param name="Branch">As in <see cref="Cell"/>.</param>
/// <param name="HiddenRegion">As in <see cref="Cell"/>.</param>
/// <param name="Levels">Rising.</param>
/// <param name="LogProbability">The pilot's estimate of the cell's part.</param>
internal sealed record SubsetSequence(int Branch, int HiddenRegion, SubsetLevel[] Levels, double LogProbability);

/// <summary>
/// Waste-free subset simulation: a population for each cell, whose estimates add up. Levels and moves are frozen, so it is unbiased.
/// </summary>
/// <remarks>Each stage picks parents among the survivors and runs a chain from each; all its states are the next particles.</remarks>
internal sealed record SubsetPlan(SubsetSequence[] Sequences, HiddenRegion[] HiddenRegions, Resampling Resampling) : Plan
{
    /// <summary>The part of the particles that is shared evenly, since a cell that adds little to the event may lead the curve.</summary>
    private const double EvenShare = 0.15;

    /// <summary>With fewer, a small cell's population would often die out.</summary>
    private const int FewestChains = 16;

    public override string Method => "subset";

    /// <summary>The chains of each sequence: in proportion to its part of the event, which gives the least variance for the cost.</summary>
    public int[] Chains()
    {
        var shares = LogSums.Shares([.. Sequences.Select(sequence => sequence.LogProbability)]).Shares;
        var all = (double)Particles / MarkovMove.Length;
        return
        [
            .. shares.Select(share =>
                (int)
                    Math.Max(
                        Math.Round(all * (((1 - EvenShare) * share) + (EvenShare / shares.Length))),
                        Math.Min(FewestChains, Math.Ceiling(all))
                    )
            ),
        ];
    }

    public override async Task<Outcome> RunAsync(Population population)
    {
        var parts = new List<Outcome>();
        foreach (var (sequence, chains) in Sequences.Zip(Chains()))
        {
            parts.Add(await ClimbAsync(population.Anew(), sequence, chains));
        }

        return parts.Count == 1 ? parts[0] : Sum(parts, population.NextKey());
    }

    public override double PlainCost(Outcome outcome) => 1;

    /// <summary>The levels shown are those of the first sequence, which is the pilot's largest.</summary>
    private static Outcome Sum(List<Outcome> parts, StreamKey key)
    {
        var (mean, count) = (Outcome.Average(parts), parts.Max(part => part.Draws.Length));
        var (shares, logTotal) = LogSums.Shares([.. parts.Select(part => part.LogEstimate)]);
        var sum = 0.0;
        var ends = Array.ConvertAll(shares, share => sum += share);
        var picks = Enumerable.Range(0, count).Select(draw => parts[Offspring.Locate(ends, (draw + key.Uniform()) / count * sum)].Draws);
        return mean with
        {
            LogEstimate = logTotal,
            Passages = parts[0].Passages,
            Curve = parts.Select(part => part.Curve).Aggregate(ShardReport.Add),
            Draws = [.. picks.Select((draws, draw) => draws[key.Below(draws.Length, draw + 1)])],
        };
    }

    private async Task<Outcome> ClimbAsync(Population population, SubsetSequence sequence, int chains)
    {
        var cell = new Cell(sequence.Branch, sequence.HiddenRegion, HiddenRegions);
        double Next(int stage) => stage < sequence.Levels.Length ? sequence.Levels[stage].Level : double.PositiveInfinity;
        await population.LaunchAsync(chains, new MarkovMove(cell, null, double.NegativeInfinity, Next(0), Grid), Cull.None);
        population.Mark(Next(0));
        for (var stage = 0; stage < sequence.Levels.Length && population.Last.Survivors > 0; stage++)
        {
            await population.ResampleAsync(chains, Resampling);
            await population.AdvanceAsync(new MarkovMove(cell, sequence.Levels[stage].Move, Next(stage), Next(stage + 1), Grid), Cull.None);
            population.Mark(Next(stage + 1));
        }

        var outcome = await population.FinishAsync();
        return outcome with
        {
            Passages = [.. outcome.Passages.Select(passage => passage with { Count = (long)chains * MarkovMove.Length, MeanWeight = 1 })],
        };
    }
}
