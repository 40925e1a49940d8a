using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Static.Importance;

/// <summary>Importance sampling: independent draws from a frozen mixture, each weighed by its likelihood ratio.</summary>
/// <param name="Mixture">The law to draw from.</param>
/// <param name="LogUnit">About the logarithm of the answer, by which the weights are kept near 1.</param>
internal sealed record ImportancePlan(MixtureComponent[] Mixture, double LogUnit) : Plan
{
    public const string Name = "importance";

    /// <summary>The logarithm of the smallest unit that a number holds with all its digits.</summary>
    private const double LowestLogUnit = -700;

    public override string Method => Name;

    public override bool HasFixedCost => true;

    public override async Task<Outcome> RunAsync(Population population)
    {
        var logUnit = Math.Max(LogUnit, LowestLogUnit);
        await population.LaunchAsync(Particles, new DrawMixture(Mixture, logUnit), Cull.None);
        population.Scale(Portable.Exp(logUnit));
        return await population.FinishAsync();
    }

    public override double PlainCost(Outcome outcome) => 1;
}
