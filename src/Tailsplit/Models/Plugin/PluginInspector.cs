using Tailsplit.Formulas;
using Tailsplit.Specification;

namespace Tailsplit.Models.Plugin;

/// <summary>Loads a plug-in while its problem is being read.</summary>
internal sealed class PluginInspector : IPluginInspector
{
    public PluginSpec Open(string path, Place pathPlace, string? name, Place namePlace) =>
        Describe(PluginLoader.Find(path, pathPlace, name, namePlace), pathPlace);

    public PluginSpec Open(ModelType type, Place place) => Describe(PluginLoader.Find(type, place), place);

    public double[] FirstOutputs(PluginSpec plugin, IReadOnlyDictionary<string, Term> parameters, double dt)
    {
        var (code, outputs) = (new PluginClass(plugin.Type, plugin.Place), plugin.Outputs.Select(_ => double.NaN).ToArray());
        return code.Try("could not start", () =>
        {
            code.Instantiate().CreateSlots(1).Start(0, new ModelContext(parameters, dt).At(default, 0, true), outputs);
            return code.MissingNumber(outputs, plugin.Outputs) is { } missing
                ? throw plugin.Place.Error($"{missing} at the start.")
                : outputs;
        });
    }

    private static PluginSpec Describe(Type type, Place place)
    {
        var code = new PluginClass(type, place);
        return code.Try("could not be created", () =>
        {
            var model = code.Instantiate();
            return new PluginSpec(type, place, [.. model.Outputs], model.StartsStationary);
        });
    }
}
