using Tailsplit.Engine;
using Tailsplit.Engine.Static;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Models.Formula;

/// <summary>Turns standard normal draws into exact draws from a region.</summary>
internal sealed class HiddenRegionDraws
{
    private readonly HiddenRegion region;
    private readonly double[] logMasses;
    private readonly double[] ends;

    public HiddenRegionDraws(HiddenRegion region)
    {
        (this.region, logMasses) = (region, region.LogMasses());
        (var shares, LogMass) = LogSums.Shares(logMasses);
        var sum = 0.0;
        ends = Array.ConvertAll(shares, share => sum += share);
    }

    /// <summary>The logarithm of the probability that the draws stand for, those that do not count included.</summary>
    public double LogMass { get; }

    /// <returns>The lanes that count. Where the axes' ends overlap, only a draw from the first does.</returns>
    public uint Apply(Rows normals, Rows exponentials)
    {
        var valid = 0u;
        for (var lane = 0; lane < Frame.Lanes; lane++)
        {
            if (region.IsShell)
            {
                ToRadius(NormalScores.RadiusWith(LogMass - exponentials[1, lane], (int)region.Direction.Sum()), normals, lane);
                valid |= 1u << lane;
                continue;
            }

            var axisEnd = Offspring.Locate(ends, Portable.Exp(-exponentials[2, lane]) * ends[^1]);
            var depth = NormalScores.WithTail(logMasses[axisEnd] - exponentials[1, lane]);
            var counts = region.AxisDepths is { } axisDepths
                ? AlongAxis(axisDepths, axisEnd, depth, normals, lane)
                : AlongDirection(depth, normals, lane);
            valid |= counts ? 1u << lane : 0;
        }

        return valid;
    }

    private static bool AlongAxis(double[] axisDepths, int axisEnd, double depth, Rows normals, int lane)
    {
        normals[axisEnd / 2, lane] = axisEnd % 2 == 0 ? depth : -depth;
        for (var earlier = 0; earlier < axisEnd; earlier++)
        {
            if ((earlier % 2 == 0 ? normals[earlier / 2, lane] : -normals[earlier / 2, lane]) >= axisDepths[earlier])
            {
                return false;
            }
        }

        return true;
    }

    private void ToRadius(double radius, Rows normals, int lane)
    {
        var factor =
            radius / Math.Sqrt(region.Direction.Select((part, source) => part * normals[source, lane] * normals[source, lane]).Sum());
        for (var source = 0; source < region.Direction.Length; source++)
        {
            normals[source, lane] *= region.Direction[source] == 1 ? factor : 1;
        }
    }

    private bool AlongDirection(double depth, Rows normals, int lane)
    {
        for (var source = 0; source < region.Direction.Length; source++)
        {
            depth -= region.Direction[source] * normals[source, lane];
        }

        for (var source = 0; source < region.Direction.Length; source++)
        {
            normals[source, lane] += depth * region.Direction[source];
        }

        return true;
    }
}
