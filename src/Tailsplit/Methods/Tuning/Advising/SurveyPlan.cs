using Tailsplit.Engine;
using Tailsplit.Methods.Splitting.Recurrent;

namespace Tailsplit.Methods.Tuning.Advising;

/// <summary>A fixed-effort trial that hands back its family tree: who entered each level, where, and whose children they were.</summary>
/// <param name="Levels">
/// Rising scores, or the splitting times of <c>qms</c> short of 1. If null, each level is set where a quarter survive.
/// </param>
/// <param name="Origins">For a steady state, where cycles begin.</param>
/// <param name="Variables">How many numbers of each entrance state to keep.</param>
internal sealed record SurveyPlan(double[]? Levels, Origins? Origins, int Variables) : Plan
{
    /// <summary>Gives each entrance about four children, enough to compare siblings.</summary>
    public const double Survival = 0.25;

    public override string Method => "survey";

    private double Recurrence => Origins?.Recurrence ?? double.NegativeInfinity;

    public override async Task<Outcome> RunAsync(Population population)
    {
        var stages = new List<SurveyStage>();
        if (Origins is not null)
        {
            if (await RmsScout.CollectPerCycleAsync(Origins, population) is { Survivors: 0 })
            {
                return await population.AbandonAsync();
            }

            await population.ResampleAsync(Particles);
        }
        else if (!Scoring.Monotone)
        {
            await population.LaunchAsync(Particles, new Begin(), Cull.None);
        }

        var reached = await (
            Levels is null ? AdaptAsync(population, stages)
            : Scoring.Monotone ? GrowAsync(population, stages)
            : ClimbAsync(population, stages)
        );
        var logProbability = reached ? population.LogProbability : double.NegativeInfinity;
        return await population.AbandonAsync() with { LogEstimate = logProbability, Notes = SurveyStage.ToNotes(stages) };
    }

    private static async Task<Particle[]> SurvivorsAsync(Population population)
    {
        using var survivors = BlockCodec.FromBytes(await population.PullAsync());
        return survivors.Particles.ToArray();
    }

    private async Task<bool> AdaptAsync(Population population, List<SurveyStage> stages)
    {
        double? above = null;
        while (true)
        {
            // Exploring leaves each clone stored in the state in which its parent entered the level.
            await population.AdvanceAsync(new RunToEnd(above) { Recurrence = Recurrence }, Cull.None);
            using var explored = BlockCodec.FromBytes(await population.PullAsync());
            var level = await population.QuantileAsync((long)(Particles * (1 - Survival)));
            var reached = double.IsPositiveInfinity(level);
            await population.CullAsync(new Cull(level, Strict: !reached));
            population.Mark(level);
            stages.Add(SurveyStage.Of(explored, await SurvivorsAsync(population), Variables));
            if (reached || population.Last.Survivors == 0 || population.LogProbability < LowestLogProbability)
            {
                return reached;
            }

            await population.ResampleAsync(Particles, keepSurvivors: true);
            above = level;
        }
    }

    private async Task<bool> ClimbAsync(Population population, List<SurveyStage> stages)
    {
        foreach (var level in Levels!.Append(double.PositiveInfinity).TakeWhile(_ => population.Last.Survivors > 0))
        {
            if (stages.Count > 0)
            {
                await population.ResampleAsync(Particles);
            }

            using var departing = BlockCodec.FromBytes(await population.PullAsync());
            await population.AdvanceAsync(new ReachLevel(level) { Recurrence = Recurrence }, new Cull(level));
            population.Mark(level);
            stages.Add(SurveyStage.Of(departing, await SurvivorsAsync(population), Variables));
        }

        return population.Last.Survivors > 0;
    }

    private async Task<bool> GrowAsync(Population population, List<SurveyStage> stages)
    {
        double[] times = [.. Levels!, 1];
        await population.LaunchAsync(Particles, new AddIncrements(0, times[0]), new Cull(0));
        population.Mark(times[0]);
        stages.Add(new SurveyStage([Particles], new int[population.Last.Survivors], [0, 0]));
        for (var stage = 1; stage < times.Length && population.Last.Survivors > 0; stage++)
        {
            await population.ResampleAsync(Particles);
            using var departing = BlockCodec.FromBytes(await population.PullAsync());
            await population.AdvanceAsync(new AddIncrements(times[stage - 1], times[stage]), new Cull(0));
            population.Mark(times[stage]);
            stages.Add(SurveyStage.Of(departing, await SurvivorsAsync(population), 0));
        }

        return population.Last.Survivors > 0;
    }
}
