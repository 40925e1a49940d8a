using Tailsplit.Engine;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Common;

/// <summary>A static formula on a program's budget. The methods treat it as they would the program, and it needs no calls.</summary>
internal sealed class DearFormula(IModelFactory formulas, Budget budget) : IModelFactory
{
    public const double TrussProbability = 2.6836e-5;

    /// <summary>The example truss, with its solver's formula.</summary>
    public static string Truss =>
        File.ReadAllText(Path.Combine(Reference.Root, "examples", "truss", "problem.toml")).Split("[model]")[0]
        + "[event]\ntarget = 'load * (1 / chord + 2.828 / brace) / stiffness >= 0.2'";

    public Budget Budget => budget;

    public static Problem Of(Problem problem, int batch) =>
        new(problem.Spec, new DearFormula(problem.Models, Budget.ForCalls(problem.Spec) with { ShardSize = batch }));

    public IModel Create(ProblemSpec problem, Scoring scoring, Frame frame) => formulas.Create(problem, scoring, frame);
}
