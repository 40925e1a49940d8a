using Tailsplit.Stages;

namespace Tailsplit.Models;

/// <summary>Walks a trail again to write down its path, thinned to a size fit for a plot.</summary>
internal static class PathTracer
{
    private const int MostPoints = 400;
    private const int MostNumbers = 8_000;

    public static PathDraw Retrace(Trail trail, PathLanes lanes, IDynamics dynamics)
    {
        var (problem, legs) = (lanes.Problem, trail.Legs());
        var (times, values, measures) = (new List<double>(), new List<double[]>(), new List<double>());
        var left = legs.Sum(leg => (long)leg.Steps);
        var every = 1 + (left / Math.Clamp(MostNumbers / lanes.Variables.Length, 8, MostPoints));
        void Record()
        {
            lanes.Inspect();
            times.Add(lanes.Step[0] * problem.Timing.Dt);
            values.Add(lanes.Variables.Get(0));
            measures.Add(lanes.Measure[0] * (problem.Event.Measure?.Sign ?? 1));
        }

        lanes.State.Put(0, trail.Root);
        lanes.Step[0] = trail.RootStep;
        Record();
        var payload = trail.Payload;
        foreach (var leg in legs)
        {
            if (payload is not null)
            {
                dynamics.Load(0, payload, leg.Branched);
            }

            lanes.Key.Bits(0) = leg.Key;
            for (var step = 0; step < leg.Steps; step++)
            {
                lanes.Resume(0);
                dynamics.Step(1, (step % dynamics.Burst, (step % dynamics.Burst) + 1), CancellationToken.None);
                if (--left % every == 0)
                {
                    Record();
                }
            }

            payload = payload is null ? null : dynamics.Save(0);
        }

        return new PathDraw([.. times], [.. values], [.. measures]);
    }
}
