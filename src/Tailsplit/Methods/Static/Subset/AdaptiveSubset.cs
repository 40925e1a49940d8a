using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Methods.Tuning;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Static.Subset;

/// <summary>
/// Adaptive subset simulation in one cell, a level at a time. Its levels and moves become a <see cref="SubsetSequence"/>.
/// </summary>
internal sealed class AdaptiveSubset : IDisposable
{
    /// <summary>Ends a climb whose levels hardly cut, and which would never finish.</summary>
    private const int MostLevels = 4_000;

    /// <summary>A stage's states are all held at once, and this many take 160 MB.</summary>
    public const double MostNumbers = 2e7;

    /// <summary>Fewer can neither tune a move nor found the next stage.</summary>
    private const int FewestSurvivors = 16;

    /// <summary>Moves are judged by crossings of the score that this part of the survivors reach, which are frequent.</summary>
    private const double TuningShare = 0.3;

    /// <summary>A level that ties with this part of the way up the states to be dropped would hardly cut.</summary>
    private const int TieDivisor = 3;

    private readonly LimitStateProbe probe;
    private readonly int chains;
    private readonly bool isFrugal;
    private readonly double survival;
    private readonly double[]? levels;
    private readonly MoveTuner tuner;
    private readonly List<SubsetLevel> passed = [];
    private Block? parents;

    public AdaptiveSubset(LimitStateProbe probe, Cell cell, int chains, double survival, double[]? levels, bool isFrugal)
    {
        this.isFrugal = isFrugal;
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

    public SubsetSequence ToSequence() => new(Cell.Branch, Cell.HiddenRegion, [.. passed], LogEstimate);

    public void Dispose() => parents?.Dispose();

    /// <summary>Runs one stage, again with more chains while hardly any state gets further, and sets the next level.</summary>
    public void Rise()
    {
        var goal = new MarkovMove(
            Cell,
            passed.LastOrDefault()?.Move,
            passed.LastOrDefault()?.Level ?? double.NegativeInfinity,
            double.NegativeInfinity
        );
        for (var growth = 1; ; growth *= Scouting.Growth)
        {
            var (states, work) = probe.RunChains(parents, chains * growth, goal);
            var (scores, tried) = (new double[states.Count], (double)chains * growth * MarkovMove.Length);
            for (var index = 0; index < scores.Length; index++)
            {
                scores[index] = states.Particles[index].Score;
            }

            Array.Sort(scores);
            var level = NextLevel(scores);
            var survivors = new Cull(level).Apply(states, Work.None).Survivors;
            var mayGrow = growth < Scouting.MostGrowth && (double)Scouting.Growth * states.States.Length < MostNumbers;
            if (survivors < FewestSurvivors && mayGrow)
            {
                states.Dispose();
                continue;
            }

            parents?.Dispose();
            (parents, IsDone) = (states, survivors == 0 || double.IsPositiveInfinity(level) || passed.Count == MostLevels);
            if (IsDone)
            {
                LogEstimate = LogProbability + Portable.Log(states.Particles.ToArray().Count(particle => particle.Is(Marks.Hit)) / tried);
                return;
            }

            LogProbability += Portable.Log(survivors / tried);
            var higher = scores[^(int)Math.Ceiling(TuningShare * survivors)];
            passed.Add(
                new SubsetLevel(level, isFrugal ? MoveTuner.After(goal.Move, work) : tuner.Tune(states, level, higher), LogProbability)
            );
            return;
        }
    }

    private double NextLevel(double[] rising)
    {
        if (levels is not null)
        {
            return passed.Count < levels.Length ? levels[passed.Count] : double.PositiveInfinity;
        }

        // A last level that nearly meets the target would not earn its cost.
        var kept = Math.Clamp((int)(survival * rising.Length), 1, rising.Length - 1);
        var level = double.IsPositiveInfinity(rising[^Math.Max(1, kept / 2)]) ? double.PositiveInfinity : rising[^kept];

        // Where so many tie that the level would hardly cut, it goes just above them.
        return double.IsFinite(level) || level < 0
            ? (rising[(rising.Length - kept) / TieDivisor] == level ? Math.BitIncrement(level) : level)
            : level;
    }
}
