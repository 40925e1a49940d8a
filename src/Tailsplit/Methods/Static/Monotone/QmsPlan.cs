using Tailsplit.Engine;

namespace Tailsplit.Methods.Static.Monotone;

/// <summary>
/// Quasi-monotone splitting (MacKinlay): fixed effort on a process that can only leave the event, split at fixed times up to 1.
/// </summary>
internal sealed record QmsPlan(double[] Times, Resampling Resampling) : Plan
{
    public override string Method => "qms";

    public override async Task<Outcome> RunAsync(Population population)
    {
        var inEvent = new Cull(0);
        await population.LaunchAsync(Particles, new AddIncrements(0, Times[0]), inEvent);
        population.Mark(Times[0]);
        for (var stage = 1; stage < Times.Length && population.Last.Survivors > 0; stage++)
        {
            await population.ResampleAsync(Particles, Resampling);
            await population.AdvanceAsync(new AddIncrements(Times[stage - 1], Times[stage]), inEvent);
            population.Mark(Times[stage]);
        }

        return await population.FinishAsync();
    }

    public override double PlainCost(Outcome outcome) => 1;
}

/// <summary>MacKinlay's Algorithm 3.2: halves a step until a tenth survive it, and doubles the next, so that it cannot die out.</summary>
internal sealed record QmsScout : Plan
{
    /// <summary>A smaller share would measure the step badly, and leave few parents.</summary>
    private const double FewestSurvivors = 0.1;

    /// <summary>If even this step loses nearly all, the event is out of reach.</summary>
    private const double ShortestStep = 1e-7;

    /// <summary>Only a start: halving and doubling soon find the scale.</summary>
    private const double FirstStep = 0.1;

    public override string Method => "qms";

    public override async Task<Outcome> RunAsync(Population population)
    {
        var (passages, time, step, logProbability, parents) = (new List<LevelPassage>(), 0.0, FirstStep, 0.0, (byte[]?)null);
        while (time < 1 && step > ShortestStep && logProbability > LowestLogProbability)
        {
            var next = time + step > 1 - ShortestStep ? 1 : time + step;
            var stage = await population.LaunchAsync(Particles, new AddIncrements(time, next), new Cull(0), parents);
            if (stage.Survivors < FewestSurvivors * Particles)
            {
                step = (next - time) / 2;
                continue;
            }

            var survival = (double)stage.Survivors / Particles;
            logProbability += Numerics.Portable.Log(survival);
            passages.Add(new LevelPassage(next, survival, logProbability, Particles, Particles, 1));

            // Doubling squares the survival, so after a close call it would only be halved again.
            (time, step, parents) = (next, step * (survival * survival > FewestSurvivors ? 2 : 1), await population.PullAsync());
        }

        return new Outcome
        {
            LogEstimate = time < 1 ? double.NegativeInfinity : logProbability,
            Steps = population.Steps,
            Passages = [.. passages],
            Blocks = parents is null ? [] : [parents],
        };
    }
}
