using Tailsplit.Engine;
using Tailsplit.Engine.Paths;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>A problem whose model is an external program that advances a folder of restart files.</summary>
/// <param name="Problem">The problem.</param>
/// <param name="Workspace">Where this run keeps its states; null until a run begins.</param>
internal record ProgramModels(ProblemSpec Problem, Workspace? Workspace = null) : IModelFactory
{
    public ExternalProgram Program { get; } = new((ProgramSpec)Problem.Model!);

    public virtual Budget Budget { get; } = Budget.ForCalls(Problem) with { DiskBytes = LargestState, CheckSteps = ProgramTrial.MostCalls };

    /// <summary>Makes the calls in place of the program itself, as a twin in a benchmark does.</summary>
    public ICalls? Substitute { get; init; }

    public virtual bool StoresPaths => true;

    public virtual Plan? Check => new ProgramCheck { Particles = 1 };

    public void Verify() => Program.Verify();

    public ProgramFingerprint Fingerprint() => ProgramFingerprint.Take(Program);

    public virtual IModel Create(ProblemSpec problem, Scoring scoring, Frame frame)
    {
        var calls = Substitute ?? new CallStore(problem, Program, Workspace!);
        return new ProcessModel(
            problem,
            new ProgramPropagator(problem, new RowReader(problem, scoring, frame), calls, Workspace?.Threads ?? 1)
        );
    }

    public virtual Task<Outcome> RunAsync(Job job, IShardHost host) =>
        new StoredJob(job, Workspace, HistoryStore.For(Program, Workspace), host).RunAsync();

    private static long LargestState(Block block) =>
        block.Payloads!.Take(block.Count).Max(payload => PathPosition.FromBytes(payload!).Position.Bytes);
}
