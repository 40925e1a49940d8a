using System.Diagnostics;
using Tailsplit.Formulas;

namespace Tailsplit.Models.Plugin;

/// <summary>Calls into a user's class that derives from <see cref="Model{TState}"/>, and words its faults.</summary>
internal sealed class PluginClass(Type type, Place place)
{
    public static bool IsItsFault(Exception fault) => fault is not (OutOfMemoryException or ProblemException);

    public Model Instantiate() => (Model)Activator.CreateInstance(type)!;

    /// <summary>Names the first output that is not finite.</summary>
    public string? MissingNumber(double[] outputs, IReadOnlyList<string> names) =>
        Array.FindIndex(outputs, value => !double.IsFinite(value)) is >= 0 and var bad
            ? $"{type.Name} gave {(double.IsNaN(outputs[bad]) ? "NaN or nothing" : "infinity")} for '{names[bad]}'"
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

    public T Try<T>(string what, Func<T> action)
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
