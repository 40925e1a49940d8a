using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>
/// The trial calls of <c>check</c>: the same call twice, the same with another seed, and a second call from the states that those left.
/// </summary>
/// <param name="Calls">How many were made.</param>
/// <param name="FirstRow">The first call's first outputs.</param>
/// <param name="Rows">Its number of rows.</param>
/// <param name="Bytes">The size of its state.</param>
/// <param name="Warnings">What would spoil a run.</param>
internal sealed record ProgramTrial(int Calls, double[] FirstRow, int Rows, long Bytes, IReadOnlyList<Warning> Warnings)
{
    /// <summary>Three first calls, two second ones, and four more seeds if all of those agree.</summary>
    public const int MostCalls = 9;

    private const string Job = "check";

    /// <exception cref="SimulationException">A call failed.</exception>
    public static ProgramTrial Run(ProgramModels models, CancellationToken cancellation)
    {
        var problem = models.Problem;
        using var workspace = Workspace.Open(null, 1);
        using var store = new CallStore(problem, models.Program, workspace);
        workspace.Prepare(Job);
        return Run(problem, store, Job, cancellation);
    }

    /// <summary>Makes the calls in a job's folder.</summary>
    public static ProgramTrial Run(ProblemSpec problem, ICalls store, string job, CancellationToken cancellation)
    {
        var (calls, clock, start) = (0, -problem.Timing.BurnInSteps, StateName.OfStart(0));
        CallRecord Make(CallRecord? parent, int sibling) =>
            store.Make(
                new Call(
                    new StateName(job, 1, calls++, 1),
                    parent?.Call.Name ?? start,
                    parent?.Digest ?? 0,
                    Call.SeedOf(new StreamKey(1), start, parent is null ? 1 : 2, sibling),
                    parent is null ? clock : clock + 1,
                    parent is null
                ),
                cancellation
            );
        bool Same(CallRecord one, CallRecord other) => one.Rows.SequenceEqual(other.Rows);

        var (first, again, other) = (Make(null, 0), Make(null, 0), Make(null, 1));
        var next = Make(first, 0);
        var warnings = new List<Warning>();
        if (!Same(first, again))
        {
            warnings.Add(
                new Warning(
                    "not-repeatable",
                    "One seed gave two different outputs, so digits will not repeat. The estimate is still sound. To fix it, "
                        + "seed all of the model's chance from TAILSPLIT_SEED."
                )
            );
        }
        else if (Same(first, other) && Same(next, Make(other, 1)))
        {
            // Outputs that are counts, or are rounded, can agree by luck.
            warnings.AddRange(
                Enumerable.Range(2, 4).Any(sibling => !Same(first, Make(null, sibling)))
                    ? []
                    :
                    [
                        new Warning(
                            "seed-ignored",
                            "Two seeds gave the same output, so clones would never part. Seed the model from TAILSPLIT_SEED; "
                                + "if it is deterministic, perturb its state when TAILSPLIT_BRANCHED is 1."
                                + (
                                    store.Digest(first.Call.Name) == store.Digest(other.Call.Name)
                                        ? ""
                                        : " The states' files did differ, so this is harmless if a perturbation is only too small "
                                            + "to show yet."
                                )
                        ),
                    ]
            );
        }

        if (next.Bytes == 0)
        {
            warnings.Add(
                new Warning(
                    "no-state",
                    "The program left no state in its folder, so every call starts afresh. "
                        + "It must read and write its restart files in the folder that it is started in."
                )
            );
        }

        return new ProgramTrial(
            calls,
            first.Rows[..problem.Columns.Count],
            first.Rows.Length / problem.Columns.Count,
            first.Bytes,
            warnings
        );
    }
}
