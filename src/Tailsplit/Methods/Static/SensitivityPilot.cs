using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Estimation;
using Tailsplit.Methods.Tuning;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Static;

/// <summary>Chooses how the replicates measure d ln(p) / d parameter from their own points of the event.</summary>
/// <remarks>
/// To first order, what a step up brings into the event is what a step down takes out of it. So the derivative is the share that leaves
/// on the way down less the share that leaves on the way up, for each unit of a small step. That holds for jumps and counts too.
/// </remarks>
internal static class SensitivityPilot
{
    /// <summary>The trial's steps are the parameter's own size times the powers of two from this one up.</summary>
    private const int LowestPower = -28;
    private const int Powers = 44;

    /// <summary>A share that a trial can measure, and the largest that still grows nearly in proportion to the step.</summary>
    private const double MeasurableShare = 0.04;
    private const double LargestShare = 0.65;

    /// <summary>Twice the step should take about twice the share. Outside these bounds it has met a ceiling or a jump.</summary>
    private const double SlowestGrowth = 1.45;
    private const double FastestGrowth = 2.8;

    /// <summary>Richardson's weights for the shares at h, 2h and 4h, which leave an error of the order of the cube of the first.</summary>
    private static readonly (double Multiple, double Weight)[] Extrapolation = [(1, 8.0 / 3), (2, -1), (4, 1.0 / 12)];

    /// <summary>The design with its sensitivities, if it is a static problem's and no threshold search.</summary>
    public static async Task<Design> AddToAsync(PilotContext pilot, Design design)
    {
        if (design.Plan is not { } plan || !pilot.Problem.Event.IsStatic || pilot.Problem.Source.Threshold is not null)
        {
            return design;
        }

        var study = (plan.Study ?? new EventStudy()) with { Perturbations = await ChooseAsync(pilot.Fork(), plan) };
        return design with { Plan = plan with { Study = study } };
    }

    private static async Task<Perturbation[]> ChooseAsync(PilotContext pilot, Plan plan)
    {
        string[] names = [.. pilot.Problem.ScalarParameters];
        if (names is [] || pilot.Budget.StepsAreCalls)
        {
            return Array.ConvertAll(names, name => new Perturbation(name, [], []));
        }

        if (!pilot.Allowance.Affords(plan.ExpectedSteps))
        {
            return [];
        }

        double Step(string name, int power) =>
            Math.ScaleB(ParameterTangent.ScaleOf(pilot.Problem.Parameters[name].Values![0]), LowestPower + power);
        Perturbation[] ladder =
        [
            .. names.SelectMany(name =>
                Enumerable.Range(0, Powers).Select(power => new Perturbation(name, [Step(name, power), -Step(name, power)], [1, 1]))
            ),
        ];
        pilot.Scoring = plan.Scoring;
        var trial = await pilot.RunAsync(plan with { Study = new EventStudy { Perturbations = ladder } });
        return
        [
            .. names
                .Zip((trial.Observed ?? []).Chunk(Powers), (name, shares) => (Name: name, Power: LongestStep(shares)))
                .Where(each => each.Power >= 0)
                .Select(each => Derivative(each.Name, Step(each.Name, each.Power) / Extrapolation[^1].Multiple)),
        ];
    }

    private static Perturbation Derivative(string name, double step) =>
        new(
            name,
            [.. Extrapolation.SelectMany(term => new[] { -term.Multiple * step, term.Multiple * step })],
            [.. Extrapolation.SelectMany(term => new[] { term.Weight / step, -term.Weight / step })]
        );

    /// <summary>The power of the longest step over which the share grows smoothly; -1 if the probability has a jump here.</summary>
    private static int LongestStep(double[] ladder)
    {
        double[] shares = [.. ladder.TakeWhile(double.IsFinite)];
        if (shares is not [0, ..])
        {
            return -1;
        }

        var power =
            shares.Max() > 0
                ? Array.FindIndex(shares, share => share >= Math.Min(MeasurableShare, shares.Max() / 2))
                : Math.Min(-LowestPower, shares.Length) - 1;

        // A share that appears all at once is a jump some way off, and the probability is flat up to it.
        if (power > 0 && shares[power] > FastestGrowth * MeasurableShare && shares[power - 1] == 0)
        {
            return power - 1;
        }

        while (
            power + 1 < shares.Length
            && shares[power + 1] <= LargestShare
            && (shares[power + 1] / shares[power]) is >= SlowestGrowth and <= FastestGrowth
        )
        {
            power++;
        }

        return power;
    }
}
