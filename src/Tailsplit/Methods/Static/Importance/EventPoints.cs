using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Methods.Tuning;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Static.Importance;

/// <summary>Equally weighted points of the event in standard normal space, with the estimate of the trials that found them.</summary>
/// <param name="Points">None if the trials never reached it.</param>
/// <param name="LogEstimate">The logarithm of the probability.</param>
/// <param name="Variance">Its squared relative error.</param>
/// <param name="Reach">The highest measure among the points.</param>
internal sealed record EventPoints(double[][] Points, double LogEstimate, double Variance, double Reach)
{
    /// <summary>A trial hands back about this many numbers, in a count of points within these bounds.</summary>
    private const int Numbers = 1 << 17;
    private const int FewestPoints = 128;
    private const int MostPoints = 2_048;

    /// <summary>About how many independent points these are worth.</summary>
    public double Independent => Math.Min(Points.Length, 1 / Variance);

    /// <summary>Two independent trials of a plan, so that one can judge what is fitted to the other.</summary>
    /// <param name="pilot">The pilot.</param>
    /// <param name="plan">Any static plan.</param>
    /// <param name="wanted">The points that each should give, if they fit.</param>
    public static async Task<(EventPoints First, EventPoints Second)> TwoAsync(PilotContext pilot, Plan plan, int wanted)
    {
        var count = Math.Min(wanted, Math.Clamp(Numbers / pilot.Problem.Sources, FewestPoints, MostPoints));
        pilot.Scoring = plan.Scoring;
        var trials = await pilot.RunAsync(
            Enumerable.Repeat(
                plan with
                {
                    Grid = null,
                    Study = new EventStudy { Points = count },
                },
                2
            )
        );
        return (Of(trials[0]), Of(trials[1]));
    }

    /// <summary>Both trials as one.</summary>
    public EventPoints And(EventPoints other)
    {
        var (shares, logTotal) = LogSums.Shares([LogEstimate, other.LogEstimate]);
        var within = (shares[0] * shares[0] * Variance) + (shares[1] * shares[1] * other.Variance);
        return new([.. Points, .. other.Points], logTotal - Portable.Log(2), within, Math.Max(Reach, other.Reach));
    }

    private static EventPoints Of(Outcome trial) =>
        new(
            [.. trial.Draws.Select(draw => draw.Values[..^1])],
            trial.LogEstimate,
            trial.Founders > 0 ? trial.GenealogyVariance : 1,
            trial.Draws.Select(draw => draw.Values[^1]).DefaultIfEmpty(double.NaN).Max()
        );
}
