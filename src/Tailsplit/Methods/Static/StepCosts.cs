using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Formulas;
using Tailsplit.Methods.Static.Importance;
using Tailsplit.Methods.Static.Monotone;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Static;

/// <summary>
/// What the static methods cost in nominal nanoseconds, from the problem's size alone, so that every machine chooses alike.
/// </summary>
internal sealed class StepCosts(ProblemSpec problem)
{
    /// <summary>Culling and copying a particle, whatever its size.</summary>
    private const double Handling = 10;

    /// <summary>For each source. The gamma draws of <c>qms</c> need logarithms and retries.</summary>
    private const double GammaIncrement = 5;
    private const double NormalDraw = 1.5;

    /// <summary>A constant or a sum, where a power or an exponential is 1.</summary>
    private const double Arithmetic = 0.1;

    /// <summary>A mixture's component takes a few exponentials, and a few operations for each source, and one more for each axis.</summary>
    private const double ComponentExponentials = 2;
    private const double ComponentOperations = 3;

    /// <summary>A cheaper run than this would not repay a second pilot, which grows with the sources beyond so many.</summary>
    private const double WorthComparing = 2e8;
    private const double ComparedSources = 50;
    private const double IdealSurvival = 0.2;

    private readonly double formula = problem
        .Event.Target.Parts()
        .Sum(part => part.Length * (part.Values is not null || part.Fn < Fn.Power ? Arithmetic : 1));

    public double OfStep(Plan plan) =>
        Handling
        + ((plan is QmsPlan ? GammaIncrement : NormalDraw) * problem.Sources)
        + formula
        + (
            (plan as ImportancePlan)?.Mixture.Sum(part =>
                ComponentExponentials + (Arithmetic * problem.Sources * (ComponentOperations + part.Axes.Length))
            ) ?? 0
        );

    /// <summary>Time x squared relative error.</summary>
    public double Work(Design design) => OfStep(design.Plan!) * design.Plan!.ExpectedSteps / design.Plan.Particles * design.Variance;

    /// <summary>That of <c>qms</c> if its stages were independent, each passed by a fifth of the particles. It is never less.</summary>
    public double IdealQmsWork(double logProbability)
    {
        var stages = logProbability / Portable.Log(IdealSurvival);
        return (Handling + (GammaIncrement * problem.Sources) + formula) * stages * stages * ((1 / IdealSurvival) - 1);
    }

    public bool IsLong(double work, double relativeError) =>
        work / (relativeError * relativeError) >= WorthComparing * Math.Max(1, problem.Sources / ComparedSources);
}
