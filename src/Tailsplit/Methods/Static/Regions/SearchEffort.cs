using Tailsplit.Engine;

namespace Tailsplit.Methods.Static.Regions;

/// <summary>How hard the search for regions tries. Lengths are in standard normal space.</summary>
internal sealed record SearchEffort
{
    /// <summary>The part of what a pilot may spend after which no descent begins.</summary>
    private const double PilotShare = 0.35;

    /// <summary>Where evaluations are dear: widened draws, and a few descents of a few gradients each.</summary>
    private const double FrugalSteps = 250;
    private const double FrugalStepsPerSource = 20;

    /// <summary>Whether evaluations are too dear for rays, or for trying out moves.</summary>
    public bool IsFrugal { get; init; }

    /// <summary>The factors by which the draws are widened, taken in turn.</summary>
    public double[] Spreads { get; init; } = [2, 3, 4, 6];

    public int Draws { get; init; } = 768;

    /// <summary>No coordinate of a widened draw goes further out than this.</summary>
    public double Widest { get; init; } = 37;

    /// <summary>No ray goes further out than this.</summary>
    public double Furthest { get; init; } = 39;

    /// <summary>The points that are read at once along a line.</summary>
    public int Sections { get; init; } = 7;

    /// <summary>How closely the event's edge is found.</summary>
    public double Tolerance { get; init; } = 2e-6;

    public double GradientStep { get; init; } = 1e-6;

    /// <summary>A gradient is taken this far outside the edge, so that its steps do not cross a jump there.</summary>
    public double Clearance { get; init; } = 1e-4;

    /// <summary>The tangent planes of one descent.</summary>
    public int MostPlanes { get; init; } = 40;

    /// <summary>The search ends after this many descents in a row that find nothing new.</summary>
    public int Patience { get; init; } = 3;

    /// <summary>No descent begins after this many evaluations, and none goes on after twice as many.</summary>
    public double MostSteps { get; init; } = 10_000;

    public static SearchEffort For(Budget budget, int sources)
    {
        var usual = new SearchEffort();
        if (!budget.StepsAreCalls && budget.MostPilotSteps * PilotShare >= usual.MostSteps)
        {
            return usual;
        }

        // A program's outputs have few digits, and it may well crash on inputs that are absurdly far out.
        var steps = Math.Min(FrugalSteps + (FrugalStepsPerSource * sources), budget.MostPilotSteps * PilotShare);
        return new()
        {
            IsFrugal = true,
            Spreads = [3, 2.5],
            Draws = (int)Math.Min(FrugalSteps, steps) / 2,
            Widest = 7,
            Furthest = budget.StepsAreCalls ? 12 : usual.Furthest,
            Sections = 1,
            Tolerance = 0.02,
            GradientStep = 0.05,
            Clearance = 0,
            MostPlanes = 8,
            Patience = 1,
            MostSteps = steps,
        };
    }
}
