using Tailsplit.Engine;
using Tailsplit.Engine.Paths;
using Tailsplit.Models.Lanes;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Plugin;

/// <summary>A problem whose model is a class in C#, moved one lane at a time.</summary>
internal sealed class PluginModels(ProblemSpec original, PluginSpec plugin) : IModelFactory
{
    /// <summary>Enough to show most paths that do not repeat, and too few to notice.</summary>
    private const int TrialPaths = 4;
    private const int TrialSteps = 8;

    private readonly PluginClass code = new(plugin.Type, plugin.Place);

    public Budget Budget { get; } = Budget.ForKernels(original);

    public IModel Create(ProblemSpec problem, Scoring scoring, Frame frame)
    {
        var lanes = new PathLanes(problem, scoring, frame);
        return new ProcessModel(problem, new LanePropagator(lanes, new PluginDynamics(lanes, code)));
    }

    /// <summary>Walks a few short paths one by one, and again in turns and through bytes, as a run does. They must agree.</summary>
    public void Verify()
    {
        if (original.Source.PluginBuild != plugin.Build)
        {
            throw plugin.Place.Error(
                $"{plugin.Type.Assembly.GetName().Name} is not the build that this campaign began with, "
                    + "so its results could not be mixed with the campaign's. Put that build back, or begin a new campaign."
            );
        }

        double[][] Walk(bool inTurns, bool throughBytes) =>
            code.Try("could not save and load a state. Override Save and Load", () => Trial(inTurns, throughBytes));
        var plain = Walk(false, false);
        bool Agrees(double[][] other) => plain.Zip(other).All(pair => pair.First.SequenceEqual(pair.Second));
        if (!Agrees(Walk(false, false)))
        {
            throw plugin.Place.Error(
                $"{plugin.Type.Name} took two paths from the same random numbers. It must draw all its chance from the context that it is "
                    + "given, and keep nothing in static fields."
            );
        }

        if (!Agrees(Walk(false, true)))
        {
            throw plugin.Place.Error(
                $"a state of {plugin.Type.Name} behaves differently once it is saved and loaded, so part of it is lost. "
                    + "Override Save and Load."
            );
        }

        if (!Agrees(Walk(true, true)))
        {
            throw plugin.Place.Error(
                $"one path of {plugin.Type.Name} changes another. Keep whatever a path must remember in the state, "
                    + "and not in the model's fields."
            );
        }
    }

    private double[][] Trial(bool inTurns, bool throughBytes)
    {
        var (context, steps) = (
            new ModelContext(original.Parameters, original.Timing.Dt),
            1 + Math.Min(TrialSteps, original.Event.HorizonSteps ?? TrialSteps)
        );
        var (states, seen, over) = (code.Instantiate().CreateSlots(TrialPaths), new double[TrialPaths * steps][], new bool[TrialPaths]);
        for (var move = 0; move < seen.Length; move++)
        {
            var (path, step) = inTurns ? (move % TrialPaths, move / TrialPaths) : (move / steps, move % steps);
            var outputs = seen[(path * steps) + step] = new double[plugin.Outputs.Count];
            if (over[path])
            {
                continue;
            }

            try
            {
                context.At(new StreamKey((ulong)path).Child(step), Math.Max(0, step - 1), step <= 1);
                if (step == 0)
                {
                    states.Start(path, context, outputs);
                }
                else
                {
                    states.Advance(path, context, outputs);
                }
            }
            catch (Exception fault) when (PluginClass.IsItsFault(fault))
            {
                // A model need not be able to go on past its stop, and a run reports any real fault.
                over[path] = true;
                continue;
            }

            if (throughBytes)
            {
                states.Load(path, states.Save(path));
            }
        }

        return seen;
    }
}
