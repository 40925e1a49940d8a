using Tailsplit.Engine;

namespace Tailsplit.Methods.Ensemble;

/// <summary>
/// A weighted ensemble (Huber and Kim). After each interval a particle expects children in proportion to its weight times its
/// promise, and each child weighs its parent over that number. That is unbiased for any promise above 0, so it is fitted on the way.
/// </summary>
/// <param name="Question">The event, as far as the forecast needs it.</param>
/// <param name="Intervals">How many make the horizon.</param>
/// <param name="Columns">The variables that the forecast may use.</param>
internal sealed record EnsemblePlan(EnsembleQuestion Question, int Intervals, int[] Columns) : Plan
{
    public override string Method => "ensemble";

    public override bool HasFixedCost => true;

    public override Spread Spread => Spread.Founders;

    public override async Task<Outcome> RunAsync(Population population)
    {
        population.CensusColumns = Question.TallyColumn is { } tally ? [.. Columns, tally] : Columns;
        await population.LaunchAsync(Particles, new Begin(), Cull.None);
        var ensemble = new EnsembleBooks(this, population.Census, population.IsTraced);
        for (var interval = 1; interval <= Intervals && ensemble.IsMoving; interval++)
        {
            if (interval > 1)
            {
                await population.SelectAsync(ensemble.Select(Intervals - interval + 1, population.NextKey()));
            }

            var until = (int)((long)Question.Horizon * interval / Intervals);
            await population.AdvanceAsync(new RunInterval(until), Cull.None);
            ensemble.Read(population.Census, until, population.Last.Steps);
        }

        return ensemble.Complete(await population.FinishAsync(countsForCurve: false));
    }

    public override double PlainCost(Outcome outcome) => (double)outcome.Steps / Particles;
}

/// <summary>An event with a horizon.</summary>
/// <param name="Horizon">In observed steps.</param>
/// <param name="Dt">The time of one.</param>
/// <param name="Threshold">Where the turned measure meets the target; null if the target is no single comparison.</param>
/// <param name="Sign">-1 for a lower tail.</param>
/// <param name="TallyColumn">For a time average, where a state holds the measure's sum.</param>
/// <param name="Probability">In a threshold search, what the level that is sought is passed with.</param>
internal sealed record EnsembleQuestion(int Horizon, double Dt, double? Threshold, int Sign, int? TallyColumn, double? Probability)
{
    public bool IsAveraged => TallyColumn is not null;
}
