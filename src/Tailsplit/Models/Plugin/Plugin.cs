using System.Diagnostics;
using Tailsplit.Engine;
using Tailsplit.Formulas;
using Tailsplit.Models.Lanes;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Models.Plugin;

/// <summary>A user's class that derives from <see cref="Model{TState}"/>.</summary>
internal sealed class Plugin : OwnModel
{
    private const int TrialPaths = 4;
    private const int TrialSteps = 8;

    private readonly Type type;
    private readonly Place place;

    public Plugin(Type type, Place place)
    {
        (this.type, this.place) = (type, place);
        (Outputs, StartsStationary) = Try("could not be created", () =>
            Instantiate() is var model ? ((string[])[.. model.Outputs], model.StartsStationary) : default
        );
    }

    public override IReadOnlyList<string> Outputs { get; }

    public override bool StartsStationary { get; }

    public override string Description => $"the plug-in {type.FullName}, from {type.Assembly.GetName().Name}";

    /// <summary>Changes with the assembly's code.</summary>
    public Guid Build => type.Module.ModuleVersionId;

    public static bool IsItsFault(Exception fault) => fault is not (OutOfMemoryException or ProblemException);

    public Model Instantiate() => (Model)Activator.CreateInstance(type)!;

    public override IModel Create(Problem problem, Scoring scoring, Frame frame)
    {
        var lanes = new PathLanes(problem, scoring, frame);
        return new ProcessModel(lanes, new PluginDynamics(lanes, this));
    }

    /// <summary>The outputs of one first state.</summary>
    public double[] FirstOutputs(ModelContext context) => Try("could not start", () =>
        {
            var outputs = Array.ConvertAll([.. Outputs], _ => double.NaN);
            Instantiate().CreateSlots(1).Start(0, context.At(default, 0, true), outputs);
            return MissingNumber(outputs) is { } missing ? throw place.Error($"{missing} at the start.") : outputs;
        });

    /// <summary>Walks a few short paths one by one, and again in turns and through bytes, as a run does. They must agree.</summary>
    public override void Verify(Problem problem)
    {
        if (problem.Source.PluginBuild != Build)
        {
            throw place.Error(
                $"{type.Assembly.GetName().Name} is not the build that this campaign began with, "
                    + "so its results could not be mixed with the campaign's. Put that build back, or begin a new campaign."
            );
        }

        double[][] Walk(bool inTurns, bool throughBytes) =>
            Try("could not save and load a state. Override Save and Load", () => Trial(problem, inTurns, throughBytes));
        var plain = Walk(false, false);
        bool Agrees(double[][] other) => plain.Zip(other).All(pair => pair.First.SequenceEqual(pair.Second));
        if (!Agrees(Walk(false, false)))
        {
            throw place.Error(
                $"{type.Name} took two paths from the same random numbers. It must draw all its chance from the context that it is "
                    + "given, and keep nothing in static fields."
            );
        }

        if (!Agrees(Walk(false, true)))
        {
            throw place.Error(
                $"a state of {type.Name} behaves differently once it is saved and loaded, so part of it is lost. Override Save and Load."
            );
        }

        if (!Agrees(Walk(true, true)))
        {
            throw place.Error(
                $"one path of {type.Name} changes another. Keep whatever a path must remember in the state, and not in the model's fields."
            );
        }
    }

    /// <summary>Names the first output that is not finite.</summary>
    public string? MissingNumber(double[] outputs) =>
        Array.FindIndex(outputs, value => !double.IsFinite(value)) is >= 0 and var bad
            ? $"{type.Name} gave {(double.IsNaN(outputs[bad]) ? "NaN or nothing" : "infinity")} for '{Outputs[bad]}'"
            : null;

    /// <summary>The exception's root cause, and the line of the user's code nearest to it.</summary>
    public string Blame(string what, Exception fault)
    {
        var root = fault.GetBaseException();
        var frame = new StackTrace(root, fNeedFileInfo: true).GetFrames().FirstOrDefault(each => each.GetMethod()?.Module == type.Module);
        var where = frame is null
            ? ""
            : $" in {frame.GetMethod()!.Name}"
                + (frame.GetFileName() is { } file ? $" ({Path.GetFileName(file)}:{frame.GetFileLineNumber()})" : "");
        return $"{type.Name} {what}: {root.GetType().Name}{where}: {root.Message}";
    }

    private double[][] Trial(Problem problem, bool inTurns, bool throughBytes)
    {
        var (context, steps) = (
            new ModelContext(problem.Parameters, problem.Timing.Dt),
            1 + Math.Min(TrialSteps, problem.Event.HorizonSteps ?? TrialSteps)
        );
        var (states, seen, over) = (Instantiate().CreateSlots(TrialPaths), new double[TrialPaths * steps][], new bool[TrialPaths]);
        for (var move = 0; move < seen.Length; move++)
        {
            var (path, step) = inTurns ? (move % TrialPaths, move / TrialPaths) : (move / steps, move % steps);
            var outputs = seen[(path * steps) + step] = new double[Outputs.Count];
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
            catch (Exception fault) when (IsItsFault(fault))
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

    private T Try<T>(string what, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception fault) when (IsItsFault(fault))
        {
            throw place.Error(Blame(what, fault));
        }
    }
}
