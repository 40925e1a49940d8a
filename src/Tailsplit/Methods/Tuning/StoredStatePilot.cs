using System.Globalization;
using MathNet.Numerics.Statistics;
using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Methods.Splitting.Adaptive;
using Tailsplit.Methods.Splitting.Recurrent;
using Tailsplit.Specification;

namespace Tailsplit.Methods.Tuning;

/// <summary>
/// Goes round the pilot of a model whose states are on disk: a few calls before it, to see what is usual, and a forecast of the cost after
/// it.
/// </summary>
internal static class StoredStatePilot
{
    /// <summary>Enough for a median, and each is a call.</summary>
    private const int Soundings = 4;

    /// <summary>Two replicates run at once, and a stage holds parents and children.</summary>
    private const int PopulationsOnDisk = 4;

    /// <summary>The least that a file takes on common file systems.</summary>
    private const int DiskBlockBytes = 4096;

    public static async Task<Design> DesignAsync(PilotContext pilot, Func<PilotContext, Task<Design>> design)
    {
        var (problem, settings) = (pilot.Problem, pilot.Settings);
        var sounding = await pilot.RunAsync(new BurnInTrial(null, 1) { Particles = Soundings });
        using var seen = BlockCodec.FromBytes(sounding.Blocks[^1]);
        var usual = problem.Columns.Select((_, column) => BurnIn.Column(seen, column).Median()).ToArray();
        var bytes = pilot.Budget.DiskBytes!(seen);
        var found = await design(pilot.Fork(problem.WithUsual(usual)));
        found = found with { Pilot = found.Pilot with { ModelSteps = found.Pilot.ModelSteps + sounding.Steps } };
        return found.Plan is { } plan
            ? found with
            {
                Forecast =
                    Forecast(problem, plan, settings.Replicates ?? found.ExpectedReplicates, bytes, found.Pilot.ModelSteps)
                    + (settings.Budget is null ? " To spend less, give a 'budget', 'replicates' or a larger 'relative_error'." : ""),
            }
            : found;
    }

    private static string Forecast(ProblemSpec problem, Plan plan, int replicates, long bytes, long spent)
    {
        var each =
            plan.ExpectedSteps > 0
                ? plan.ExpectedSteps
                : (double)plan.Particles * (problem.Timing.BurnInSteps + (problem.Event.HorizonSteps ?? 1));

        // A path of ams also holds each state that beat all before it, and a block is the least that a state takes.
        var disk =
            (double)Math.Max(bytes, DiskBlockBytes)
            * plan.Particles
            * PopulationsOnDisk
            * (plan is AmsPlan ? 2 : 1)
            / (replicates == 1 ? 2 : 1);
        return string.Create(
            CultureInfo.InvariantCulture,
            $"The pilot made {spent:N0} calls. The main run, {replicates:N0} x {plan.Particles:N0} particles by {plan.Method}, "
                + $"will make about {Rounded(each * replicates):N0} calls and need about {Size(disk)} of disk "
                + $"for states of {Size(bytes)}."
        );
    }

    private static double Rounded(double value) =>
        double.Parse(value.ToString("G2", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static string Size(double bytes)
    {
        string[] units = ["bytes", "kB", "MB", "GB", "TB"];
        var unit = 0;
        for (; bytes >= 1000 && unit < units.Length - 1; unit++)
        {
            bytes /= 1000;
        }

        return string.Create(CultureInfo.InvariantCulture, $"{Rounded(bytes):#,0.#} {units[unit]}");
    }
}
