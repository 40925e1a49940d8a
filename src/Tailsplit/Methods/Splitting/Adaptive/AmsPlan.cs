using Tailsplit.Engine;

namespace Tailsplit.Methods.Splitting.Adaptive;

/// <summary>Adaptive multilevel splitting (Cérou and Guyader), in the form that is unbiased in discrete time and with ties.</summary>
internal sealed record AmsPlan(double Survival, Resampling Resampling) : Plan
{
    public override string Method => "ams";

    /// <summary>Raises the level to the K-th lowest maximum until that path reaches the target.</summary>
    public static async Task ClimbAsync(
        Population population,
        int particles,
        double survival,
        Resampling resampling,
        double recurrence = double.NegativeInfinity
    )
    {
        var killed = Math.Clamp((int)Math.Round(particles * (1 - survival)), 1, particles - 1);
        await population.AdvanceAsync(new RunToEnd { Recurrence = recurrence }, Cull.None);
        while (true)
        {
            var level = await population.QuantileAsync(killed);
            var reached = double.IsPositiveInfinity(level);
            var stage = await population.CullAsync(new Cull(level, Strict: !reached, population.Grid));
            population.Mark(level);
            if (reached || stage.Survivors == 0 || population.LogProbability < LowestLogProbability)
            {
                return;
            }

            await population.ResampleAsync(particles, resampling, keepSurvivors: true);
            await population.AdvanceAsync(new RunToEnd(Above: level) { Recurrence = recurrence }, Cull.None);
        }
    }

    public override async Task<Outcome> RunAsync(Population population)
    {
        await population.LaunchAsync(Particles, new Begin(), Cull.None);
        await ClimbAsync(population, Particles, Survival, Resampling);
        if (population.LogProbability < LowestLogProbability)
        {
            return await population.AbandonAsync();
        }

        await population.AdvanceAsync(new RewindToTarget(), Cull.None);
        return await population.FinishAsync();
    }

    public override double PlainCost(Outcome outcome) => outcome.Passages is [var first, ..] ? (double)first.Steps / first.Count : 0;
}
