using Tailsplit.Numerics;

namespace Tailsplit.Engine.Static;

/// <summary>
/// Runs a Markov chain above a level from each particle, and replaces it by those of the chain's states that reach the next level.
/// </summary>
/// <param name="Cell">The part of the space that these particles answer for.</param>
/// <param name="Move">Null for independent draws, as in the first stage.</param>
/// <param name="Level">The score below which a chain may not go.</param>
/// <param name="Next">The lowest score that is kept.</param>
/// <param name="Grid">Where to book the states that are not kept.</param>
internal sealed record MarkovMove(Cell Cell, Move? Move, double Level, double Next, CurveGrid? Grid = null) : Goal
{
    /// <summary>The states of one chain, which share its weight.</summary>
    public const int Length = 8;
}

/// <summary>
/// One of the parts into which standard normal space is divided: a region, or what a branch of the target claims outside all regions.
/// </summary>
/// <param name="Branch">-1 for a region.</param>
/// <param name="HiddenRegion">-1 for a branch.</param>
/// <param name="HiddenRegions">All of them; where two overlap, the first has the point.</param>
internal sealed record Cell(int Branch, int HiddenRegion, HiddenRegion[] HiddenRegions)
{
    /// <summary>All of the space, scored by whichever branch is highest.</summary>
    public static Cell Anywhere { get; } = new(-1, -1, []);
}

/// <summary>
/// A part of the space that holds a part of the event to which no score leads: the half-space beyond a depth along a unit direction.
/// </summary>
/// <param name="Direction">Empty for a comb.</param>
/// <param name="Depth">Unused for a comb.</param>
/// <param name="AxisDepths">
/// Makes it a comb, the union of a half-space for each end of each axis: their depths, upper and lower in turn.
/// </param>
/// <param name="IsShell">Makes it all that lies further than the depth from the origin, in the sources where the direction is 1.</param>
internal sealed record HiddenRegion(double[] Direction, double Depth, double[]? AxisDepths = null, bool IsShell = false)
{
    /// <summary>The logarithm of each half-space's probability.</summary>
    public double[] LogMasses() =>
        IsShell
            ? [NormalScores.LogBeyond(Depth, (int)Direction.Sum())]
            : Array.ConvertAll(AxisDepths ?? [Depth], depth =>
                double.IsFinite(depth) ? NormalScores.LogTail(depth) : double.NegativeInfinity
            );
}

/// <summary>A preconditioned Crank-Nicolson proposal.</summary>
/// <param name="Steps">For each coordinate, or one for all: from 0, which stays, to 1, which draws afresh.</param>
/// <param name="Axis">A direction along which the proposal draws from a fitted law instead; it needs one step for all.</param>
internal sealed record Move(double[] Steps, Axis? Axis = null);

/// <summary>A law fitted to a level's particles: normal across an axis, and Laplace along it, from a paraboloid around it.</summary>
/// <param name="Direction">A unit vector.</param>
/// <param name="Mode">Where the paraboloid meets the axis.</param>
/// <param name="Below">The Laplace law's scale before its mode.</param>
/// <param name="Above">Its scale beyond.</param>
/// <param name="Bend">How far the paraboloid rises for each unit of squared distance from the axis.</param>
/// <param name="Spread">The standard deviation across the axis.</param>
internal sealed record Axis(double[] Direction, double Mode, double Below, double Above, double Bend, double Spread);
