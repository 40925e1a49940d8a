using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification;

/// <summary>The <c>[process]</c> table.</summary>
/// <param name="Dt">The time between observed steps.</param>
/// <param name="Substeps">Euler steps in each.</param>
/// <param name="BurnInSteps">Observed steps before t = 0.</param>
internal sealed record Timing(double Dt = 1, int Substeps = 1, int BurnInSteps = 0)
{
    public const int MostSteps = 1_000_000_000;

    public static double ReadStep(Table? table, Scope scope) => table?["dt"]?.Number(scope, "dt", value => value > 0, "above 0") ?? 1;

    public static Timing Read(Table? table, Scope scope)
    {
        table?.Allow("[process]", "dt", "substeps", "burn_in");
        var dt = ReadStep(table, scope);
        var burnIn = table?["burn_in"]?.Number(
            scope,
            "burn_in",
            value => value >= 0 && value / dt <= MostSteps,
            "from 0 to a billion steps"
        ) ?? 0;
        return new Timing(dt, table?["substeps"]?.Whole(scope, "substeps", 1, 1_000_000) ?? 1, (int)Math.Ceiling((burnIn / dt) - 1e-9));
    }

    public int StepsOf(Entry horizon, Scope scope, string what = "horizon")
    {
        var steps = horizon.Number(scope, what, value => value > 0 && value / Dt <= MostSteps, "above 0 and at most a billion steps") / Dt;
        return Math.Abs(steps - Math.Round(steps)) <= Math.Min(1e-9 * steps, 1e-3)
            ? (int)Math.Round(steps)
            : throw horizon.Place.Error(
                $"the {what} must be a whole number of steps, but it is {Place.Number(steps)} steps of dt = {Place.Number(Dt)}."
            );
    }
}
