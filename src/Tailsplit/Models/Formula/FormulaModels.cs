using Tailsplit.Engine;
using Tailsplit.Engine.Paths;
using Tailsplit.Models.Lanes;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Formula;

/// <summary>A problem whose model is its own formulas, compiled for the lanes.</summary>
internal sealed class FormulaModels(ProblemSpec original) : IModelFactory
{
    public Budget Budget { get; } = Budget.ForKernels(original);

    public IModel Create(ProblemSpec problem, Scoring scoring, Frame frame)
    {
        if (problem.Event.IsStatic)
        {
            return scoring.Monotone ? new MonotoneModel(problem, frame)
                : scoring.Subset == SubsetScore.None ? new NormalSpaceModel(problem, frame)
                : new SubsetModel(problem, scoring, frame);
        }

        var lanes = new PathLanes(problem, scoring, frame);
        return new ProcessModel(problem, new LanePropagator(lanes, new FormulaDynamics(lanes)));
    }
}
