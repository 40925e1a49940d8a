using Tailsplit.Methods;
using Tailsplit.Results;
using Tailsplit.Stages;

namespace Tailsplit.Actors.Tests;

/// <summary>Runs a problem on one thread with no actors and no files: the digits that every other way must give.</summary>
internal sealed class Serial(Problem problem, long seed) : ITrials
{
    private int round;

    public static async Task<Result> RunAsync(Problem problem, MethodSettings overrides)
    {
        var settings = Planner.Resolve(problem, overrides);
        var serial = new Serial(problem, settings.Seed!.Value);
        var design = await Planner.DesignAsync(problem, settings, serial);
        var tally = new Tally(problem, settings, design);
        while (design.Plan is not null && !tally.IsEnough)
        {
            tally.Add(serial.Run(Job.Replicate(problem, design.Plan, settings.Seed.Value, tally.Count)));
        }

        return tally.ToResult(RunStatus.Done, 0);
    }

    /// <summary>All of a result that a seed fixes.</summary>
    public static string Digits(Result result) =>
        (result with { Seconds = 0, Warnings = [.. result.Warnings.Where(warning => warning.Code != "damaged-checkpoint")] }).ToJson();

    public Task<Outcome[]> RunAsync(IReadOnlyList<Plan> plans)
    {
        var number = round++;
        return Task.FromResult<Outcome[]>([.. plans.Select((plan, trial) => Run(Job.Trial(problem, plan, seed, number, trial)))]);
    }

    private Outcome Run(Job job)
    {
        using var model = problem.CreateModel(job.Plan.Scoring);
        return job.Run(model, TestContext.Current.CancellationToken);
    }
}
