using Tailsplit.Engine;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program.Static;

/// <summary>A static problem whose limit state is an external program: a function from the random inputs to some outputs.</summary>
internal sealed record LimitStateModels : ProgramModels
{
    public LimitStateModels(ProblemSpec problem)
        : base(problem)
    {
        Placeholders = new Placeholders(problem, Program.Spec);
        Budget = Budget.ForCalls(problem) with { ShardSize = Program.Spec.Function!.Batch, Unit = "evaluations" };
    }

    public Placeholders Placeholders { get; }

    public override Budget Budget { get; }

    public override bool StoresPaths => false;

    public override Plan? Check => null;

    public override IModel Create(ProblemSpec problem, Scoring scoring, Frame frame) =>
        new ProgramLimitState(problem, frame, new Evaluator(this, Workspace!), Placeholders.Used);

    public override Task<Outcome> RunAsync(Job job, IShardHost host) => job.RunPlanAsync(host);

    /// <summary>The trial call of <c>check</c>: the outputs with every source of chance at its median.</summary>
    /// <exception cref="SimulationException">The call failed.</exception>
    public double[] TryAtMedians(CancellationToken cancellation)
    {
        using var workspace = Workspace.Open(null, 1);
        using var evaluator = new Evaluator(this, workspace);
        double[][] origin = [new double[Problem.Sources]];
        return evaluator.Evaluate(origin, [new InputKernels(Problem, new Frame()).Describe(origin)[0].Values], cancellation)[0];
    }
}
