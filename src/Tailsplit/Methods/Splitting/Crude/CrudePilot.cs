using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Methods.Splitting.Recurrent;
using Tailsplit.Methods.Tuning;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Splitting.Crude;

/// <summary>The pilot of <c>crude</c>: grows a trial until it has seen the event often enough to size a replicate.</summary>
internal static class CrudePilot
{
    private const int EnoughFounders = 10;
    private const int Chains = 64;

    public static async Task<Design> DesignAsync(PilotContext pilot) =>
        await DesignAsync(pilot, pilot.Problem.Event.HasCycles ? await BurnIn.RunAsync(pilot) : null);

    public static async Task<Design> DesignAsync(PilotContext pilot, ChainPool? pool)
    {
        var (problem, given) = (pilot.Problem, pilot.Settings.Particles);
        var grid = CurveGrids.UpTo(problem, pool?.UsualMeasure, problem.Kind == EventKind.Hit ? 0 : 0.25);
        var (chains, batch) = (given ?? Chains, Math.Min(pilot.Budget.ShardSize, 1 << 13));

        // Effort is counted in particles, or for a steady state in the observed steps of all chains.
        CrudePlan Plan(double effort) =>
            pool is not null
                ? new CrudePlan(problem.Kind, (int)Math.Clamp(effort / chains, 4 * pool.ForgetSteps, Timing.MostSteps), pool)
                {
                    Particles = chains,
                    Grid = grid,
                }
                : new CrudePlan(
                    problem.Kind,
                    problem.Event.HorizonSteps ?? 0,
                    Batches: given is null ? (int)Math.Ceiling(effort / batch) : 1
                )
                {
                    Particles = given ?? (int)Math.Min(effort, batch),
                    Grid = grid,
                };
        static double Effort(CrudePlan plan) => (double)plan.Particles * (plan.Chains is null ? plan.Batches : plan.Steps);

        if (given is not null && pool is null)
        {
            return pilot.Conclude(Plan(0), Tally.FewestReplicates);
        }

        var mostSteps = pilot.Budget.MostDirectSteps;
        var tried = Plan(pilot.Budget.Trial(256));
        Outcome trial;
        for (; ; tried = Plan(4 * Effort(tried)) with { ExpectedSteps = 4 * trial.Steps })
        {
            trial = await pilot.RunAsync(tried);
            if (trial.Founders >= EnoughFounders || trial.Steps > mostSteps / 2 || Effort(tried) > mostSteps / 2)
            {
                break;
            }
        }

        if (trial.Founders == 0)
        {
            return pilot.GiveUp(
                "crude",
                $"{NotReached.HowFar(problem, trial)} It is too rare for plain Monte Carlo in any case: try --method auto."
            );
        }

        var variance = Effort(tried) * Math.Max(trial.GenealogyVariance, trial.Founders < EnoughFounders ? 1 / trial.Founders : 1e-4);
        var needed = variance / (pilot.RelativeError * pilot.RelativeError);
        var plan = Plan(Math.Max(Math.Max(Math.Min(needed / 64, 1e7), 5 * variance), 256));
        return pilot.Conclude(
            plan with
            {
                ExpectedSteps = (long)(trial.Steps * Effort(plan) / Effort(tried)),
            },
            (int)Math.Clamp(needed / Effort(plan), Tally.FewestReplicates, 1e7)
        );
    }
}
