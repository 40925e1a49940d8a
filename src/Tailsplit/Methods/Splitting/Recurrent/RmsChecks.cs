using System.Globalization;
using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Formulas;
using Tailsplit.Methods.Tuning;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Splitting.Recurrent;

/// <summary>The checks of Bisewski, Crommelin and Mandjes, as warnings.</summary>
internal static class RmsChecks
{
    /// <summary>The top tenth are unusual, yet many enough to compare with the rest.</summary>
    private const int CyclesPerFurthest = 10;

    /// <summary>Fewer say nothing about a distribution.</summary>
    private const int FewestFurthest = 20;

    /// <summary>Origins always matter a little, so a smaller Kolmogorov-Smirnov distance earns no warning.</summary>
    private const double HarmlessDistance = 0.2;

    /// <summary>The distance, times the root of the sample's size, that luck gives about once in a hundred.</summary>
    private const double LuckyDistance = 1.6;

    /// <summary>A stage longer than this part of the burn-in could not have settled in it.</summary>
    private const double SlowStageDivisor = 4.0;

    /// <summary>The square of the fifth that is aimed at: a whole level is missing.</summary>
    private const double LowestSurvival = 0.04;

    /// <summary>Squared errors are rough, so a smaller relative gap between them earns no warning.</summary>
    private const double HarmlessMismatch = 0.3;

    /// <summary>Quantile validation (4.5): the cycles that get furthest should begin where all cycles do.</summary>
    public static IEnumerable<Warning> OfOrigins(ProblemSpec problem, Outcome survey)
    {
        using var origins = BlockCodec.FromBytes(survey.Blocks[0]);
        var top = origins
            .Particles.ToArray()
            .Index()
            .OrderByDescending(each => each.Item.Best)
            .Take(origins.Count / CyclesPerFurthest)
            .Select(each => each.Index)
            .ToArray();
        if (top.Length < FewestFurthest)
        {
            yield break;
        }

        var (name, distance) = BurnIn
            .Relevant(problem)
            .Select(column => (Name: problem.Columns[column], Values: BurnIn.Column(origins, column)))
            .Select(each => (each.Name, Distance: BurnIn.Distance(each.Values, [.. top.Select(index => each.Values[index])])))
            .DefaultIfEmpty()
            .MaxBy(each => each.Distance);
        if (distance > HarmlessDistance + (LuckyDistance / Math.Sqrt(top.Length)))
        {
            yield return new Warning(
                "origins-matter",
                $"The cycles that get furthest begin at unusual values of '{name}', so the score misses something that matters. "
                    + $"Put '{name}' into the importance, use importance = \"learn\", or choose a recurrence set further from the target."
            );
        }
    }

    /// <summary>
    /// Splitting can find a regime that the chains never did. If it holds much of the time, they were not in the steady state.
    /// </summary>
    public static IEnumerable<Warning> OfExcursions(PilotContext pilot, Origins origins, Outcome survey, Outcome measured)
    {
        var timing = pilot.Problem.Timing;
        var rate = survey.Notes![RmsScout.Entries][0] / origins.Chains / origins.Steps;
        var costs = measured
            .Passages.Select(passage => (double)passage.Steps / passage.Count)
            .Concat(measured.Notes?.GetValueOrDefault(RmsScout.Stay)?.Skip(1) ?? []);
        var slow = measured
            .Passages.Select(passage => passage.LogProbability)
            .Prepend(0)
            .Zip(costs, (logChance, cost) => (Chance: Numerics.Portable.Exp(logChance), Steps: cost / timing.Substeps))
            .Where(stage => stage.Steps > origins.Pool.BurnInSteps / SlowStageDivisor)
            .ToArray();
        if (rate * slow.Sum(stage => stage.Chance * stage.Steps) > pilot.RelativeError / 2)
        {
            var length = slow.Max(stage => stage.Steps) * timing.Dt;
            yield return new Warning(
                "slow-mixing",
                string.Create(CultureInfo.InvariantCulture, $"Some cycles last about {length:G2} time units, ")
                    + "as if the process had a second regime that it seldom enters or leaves. "
                    + "The burn-in was too short to see it, so the estimate may be far too high. "
                    + "Give [process] a 'burn_in' of ten times that length."
            );
        }
    }

    public static IEnumerable<Warning> OfResult(Result result, Cycles cycles, bool checksLevels)
    {
        if (
            checksLevels
            && result.Levels.Count > 1
            && result.Levels.MinBy(level => level.Survival) is { Survival: < LowestSurvival } hardest
        )
        {
            var name = hardest.At is { } at ? $"level {Place.Number(at)}" : "the target";
            yield return new Warning(
                "uneven-levels",
                $"Only {Place.Number(Math.Round(100 * hardest.Survival, 3))}% of particles reach {name}, where about 20% is best. "
                    + "Put more levels before it, or improve the importance."
            );
        }

        // Equation (5.7): the two squared errors add up only if the crossing rate and the time in the target are independent.
        if (
            result.Replicates.Count >= Tally.FewestReplicates
            && (cycles.CrossingRateError, cycles.TimeInTargetError, result.RelativeError) is ({ } rate, { } time, > 0 and var whole)
            && Math.Abs((whole * whole / ((rate * rate) + (time * time))) - 1) > HarmlessMismatch + (2 / Math.Sqrt(result.Replicates.Count))
        )
        {
            yield return new Warning(
                "error-split",
                "The errors of the crossing rate and of the time in the target do not add up, "
                    + "so the chains of one replicate share slow swings. Use more particles, or another recurrence set."
            );
        }
    }
}
