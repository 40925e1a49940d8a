using Tailsplit.Kernels;
using Tailsplit.Methods;
using Tailsplit.Numerics;
using Tailsplit.Stages;

namespace Tailsplit.Models;

/// <summary>Turns standard normal draws into exact draws from a pocket.</summary>
internal sealed class PocketDraws
{
    private readonly Pocket pocket;
    private readonly double[] logMasses;
    private readonly double[] ends;

    public PocketDraws(Pocket pocket)
    {
        (this.pocket, logMasses) = (pocket, Array.ConvertAll(pocket.Teeth ?? [pocket.Depth], depth => double.IsFinite(depth) ? NormalScores.LogTail(depth) : double.NegativeInfinity));
        (var shares, LogMass) = SubsetPlan.Shares(logMasses);
        var sum = 0.0;
        ends = Array.ConvertAll(shares, share => sum += share);
    }

    /// <summary>The logarithm of the probability that the draws stand for, those that do not count included.</summary>
    public double LogMass { get; }

    /// <returns>The lanes that count. Where teeth overlap, only a draw from the first does.</returns>
    public uint Apply(Rows normals, Rows exponentials)
    {
        var valid = 0u;
        for (var lane = 0; lane < Frame.Lanes; lane++)
        {
            var tooth = Brood.Locate(ends, Portable.Exp(-exponentials[2, lane]) * ends[^1]);
            var depth = NormalScores.WithTail(logMasses[tooth] - exponentials[1, lane]);
            valid |= (pocket.Teeth is { } teeth ? Bite(teeth, tooth, depth, normals, lane) : Slide(depth, normals, lane)) ? 1u << lane : 0;
        }

        return valid;
    }

    private static bool Bite(double[] teeth, int tooth, double depth, Rows normals, int lane)
    {
        normals[tooth / 2, lane] = tooth % 2 == 0 ? depth : -depth;
        for (var earlier = 0; earlier < tooth; earlier++)
        {
            if ((earlier % 2 == 0 ? normals[earlier / 2, lane] : -normals[earlier / 2, lane]) >= teeth[earlier])
            {
                return false;
            }
        }

        return true;
    }

    private bool Slide(double depth, Rows normals, int lane)
    {
        for (var source = 0; source < pocket.Direction.Length; source++)
        {
            depth -= pocket.Direction[source] * normals[source, lane];
        }

        for (var source = 0; source < pocket.Direction.Length; source++)
        {
            normals[source, lane] += depth * pocket.Direction[source];
        }

        return true;
    }
}
