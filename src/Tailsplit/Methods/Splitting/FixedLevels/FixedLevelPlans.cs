using Tailsplit.Engine;

namespace Tailsplit.Methods.Splitting.FixedLevels;

/// <summary>Splitting at fixed levels. The estimate is the product of the fractions that climb from each level to the next.</summary>
/// <param name="Levels">Rising scores; the target comes after the last.</param>
/// <param name="Resampling">How parents are chosen.</param>
internal abstract record FixedLevelPlan(double[] Levels, Resampling Resampling) : Plan
{
    public override async Task<Outcome> RunAsync(Population population)
    {
        await population.LaunchAsync(Particles, new Begin(), Cull.None);
        foreach (var (index, level) in Levels.Append(double.PositiveInfinity).Index())
        {
            var stage = await population.AdvanceAsync(Goal(index, level), new Cull(level, Grid: Grid));
            population.Mark(level);
            if (stage.Survivors == 0 || index == Levels.Length)
            {
                break;
            }

            await population.ResampleAsync(Children(index, stage.Survivors, population.NextKey().Uniform()), Resampling);
        }

        return await population.FinishAsync();
    }

    protected virtual ReachLevel Goal(int stage, double level) => new(level);

    /// <summary>How many particles set out from this level.</summary>
    protected abstract int Children(int level, long survivors, double uniform);
}

/// <summary>Fixed effort: the same number of particles sets out from every level.</summary>
internal sealed record FixedEffortPlan(double[] Levels, Resampling Resampling) : FixedLevelPlan(Levels, Resampling)
{
    public override string Method => "fixed-effort";

    protected override int Children(int level, long survivors, double uniform) => Particles;
}

/// <summary>Fixed splitting: each survivor has a fixed number of children, on average.</summary>
/// <remarks>Children share their parents' weight, so a population that meets the cap is thinned without bias.</remarks>
internal sealed record FixedSplittingPlan(double[] Levels, double[] Splits, Resampling Resampling, int Cap)
    : FixedLevelPlan(Levels, Resampling)
{
    public override string Method => "fixed-splitting";

    protected override int Children(int level, long survivors, double uniform) =>
        (int)Math.Clamp((survivors * Splits[level]) + uniform, 1, Cap);
}

/// <summary>Fixed successes: trials run until r of them climb the level, whose probability is then (r - 1) / (trials - 1).</summary>
/// <remarks><see cref="Plan.Particles"/> is r.</remarks>
internal sealed record FixedSuccessesPlan(double[] Levels, int StepCost) : Plan
{
    /// <summary>A level that is harder than this is misplaced, and an error is better than an endless wait.</summary>
    private const long MostTrialsPerSuccess = 100_000;

    public override string Method => "fixed-successes";

    public override async Task<Outcome> RunAsync(Population population)
    {
        foreach (var level in Levels.Append(double.PositiveInfinity))
        {
            var stage = await population.RunUntilAsync(Particles, new ReachLevel(level), MostTrialsPerSuccess * Particles, StepCost);
            if (stage.Survivors < Particles)
            {
                var name = double.IsFinite(level) ? $"level {Formulas.Place.Number(level)}" : "the target";
                throw new SimulationException(
                    FormattableString.Invariant(
                        $"only {stage.Survivors} of {stage.Count:N0} trials reached {name}. Put more levels before it."
                    )
                );
            }

            population.Mark(level);
        }

        return await population.FinishAsync();
    }
}
