using Tailsplit.Engine;

namespace Tailsplit.Methods.Splitting.Cloning;

/// <summary>
/// The genealogical algorithm for time averages: after each interval particles are weighted by exp(k x its integral) and
/// resampled, and at the horizon the whole tilt is undone.
/// </summary>
/// <param name="Strength">The tilt k.</param>
/// <param name="Intervals">How many intervals make the horizon.</param>
/// <param name="Horizon">In observed steps.</param>
/// <param name="Dt">The time of one.</param>
/// <param name="Resampling">How parents are chosen.</param>
/// <param name="KeepsParticles">Whether a pilot gets the last population.</param>
internal sealed record CloningPlan(
    double Strength,
    int Intervals,
    int Horizon,
    double Dt,
    Resampling Resampling,
    bool KeepsParticles = false
) : Plan
{
    public override string Method => "cloning";

    public override async Task<Outcome> RunAsync(Population population)
    {
        await population.LaunchAsync(Particles, new Begin(), Cull.None);
        for (var interval = 1; interval <= Intervals && population.Last.Survivors > 0; interval++)
        {
            if (interval > 1)
            {
                await population.ResampleAsync(Particles, Resampling);
            }

            var until = (int)((long)Horizon * interval / Intervals);
            await population.AdvanceAsync(new Tilt(until, Strength), Cull.None);
            population.MarkEvenness(until * Dt);
        }

        byte[][] last = KeepsParticles ? [await population.PullAsync()] : [];
        return await population.FinishAsync() with { Blocks = last };
    }

    public override double PlainCost(Outcome outcome) => (double)outcome.Steps / Particles;
}
