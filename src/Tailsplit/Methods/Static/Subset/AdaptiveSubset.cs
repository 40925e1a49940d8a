using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Static.Subset;

/// <summary>
/// Adaptive subset simulation in one cell, a level at a time. Its levels and moves become an <see cref="SubsetSequence"/>.
/// </summary>
internal sealed class AdaptiveSubset : IDisposable
{
    private const int MostGrowth = 64;
    private const int MostLevels = 4_000;

    private readonly LimitStateProbe probe;
    private readonly int chains;
    private readonly double survival;
    private readonly double[]? levels;
    private readonly MoveTuner tuner;
    private readonly List<SubsetLevel> subsets = [];
    private Block? parents;

    public AdaptiveSubset(LimitStateProbe probe, Cell cell, int chains, double survival, double[]? levels)
    {
        (this.probe, Cell, this.chains, this.survival, this.levels, tuner) = (
            probe,
            cell,
            chains,
            survival,
            levels,
            new MoveTuner(probe, cell)
        );
        LogProbability = cell.HiddenRegion < 0 ? 0 : LogSums.Shares(cell.HiddenRegions[cell.HiddenRegion].LogMasses()).LogTotal;
    }

    public Cell Cell { get; }

    public bool IsDone { get; private set; }

    /// <summary>Of the last level.</summary>
    public double LogProbability { get; private set; }

    /// <summary>Of the cell's part of the event, once the climb is done.</summary>
    public double LogEstimate { get; private set; } = double.NegativeInfinity;

    public SubsetSequence ToSequence() => new(Cell.Branch, Cell.HiddenRegion, [.. subsets], LogEstimate);

    public void Dispose() => parents?.Dispose();

    /// <summary>Runs one stage, again with more chains while hardly any state gets further, and sets the next level.</summary>
    public void Rise()
    {
        var goal = new MarkovMove(
            Cell,
            subsets.LastOrDefault()?.Move,
            subsets.LastOrDefault()?.Level ?? double.NegativeInfinity,
            double.NegativeInfinity
        );
        for (var growth = 1; ; growth *= 4)
        {
            var states = probe.RunChains(parents, chains * growth, goal).States;
            var (scores, tried) = (new double[states.Count], (double)chains * growth * MarkovMove.Length);
            for (var index = 0; index < scores.Length; index++)
            {
                scores[index] = states.Particles[index].Score;
            }

            Array.Sort(scores);
            var level = NextLevel(scores);
            var survivors = new Cull(level).Apply(states, Work.None).Survivors;
            if (survivors < 16 && growth < MostGrowth && 4.0 * states.States.Length < 2e7)
            {
                states.Dispose();
                continue;
            }

            parents?.Dispose();
            (parents, IsDone) = (states, survivors == 0 || double.IsPositiveInfinity(level) || subsets.Count == MostLevels);
            if (IsDone)
            {
                LogEstimate = LogProbability + Portable.Log(states.Particles.ToArray().Count(particle => particle.Is(Marks.Hit)) / tried);
                return;
            }

            LogProbability += Portable.Log(survivors / tried);
            subsets.Add(new SubsetLevel(level, tuner.Tune(states, level, scores[^(int)Math.Ceiling(0.3 * survivors)]), LogProbability));
            return;
        }
    }

    private double NextLevel(double[] rising)
    {
        if (levels is not null)
        {
            return subsets.Count < levels.Length ? levels[subsets.Count] : double.PositiveInfinity;
        }

        // A last level that nearly meets the target would not earn its cost.
        var kept = Math.Clamp((int)(survival * rising.Length), 1, rising.Length - 1);
        var level = double.IsPositiveInfinity(rising[^Math.Max(1, kept / 2)]) ? double.PositiveInfinity : rising[^kept];

        // Where so many tie that the level would hardly cut, it goes just above them.
        return double.IsFinite(level) || level < 0
            ? (rising[(rising.Length - kept) / 3] == level ? Math.BitIncrement(level) : level)
            : level;
    }
}
