using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification;

/// <summary>Reads <c>[model]</c>, and makes its outputs the problem's state variables.</summary>
internal static class ModelReader
{
    private const int MostOutputs = 10_000;

    /// <summary>Declares the model's outputs in the scope; null if the problem has no model.</summary>
    public static ModelSpec? Read(Table root, ProblemSource source, Scope scope, IPluginInspector plugins, Attachments attachments)
    {
        var table = root["model"]?.AsTable("[model]");
        if (table is null && source.Model is null)
        {
            return null;
        }

        RefuseFormulaKeys(root);
        ModelSpec model = (source.Model, table) switch
        {
            ({ } type, null) => plugins.Open(type, root.Place),
            ({ }, _) => throw table.Place.Error("the model is given in code, so [model] cannot stand here too."),
            _ when table!["assembly"] is { } assembly => ReadPlugin(table, assembly, source, plugins),
            _ when table["command"] is not null => ProgramReader.Read(table, source, scope) with
            {
                Function = FunctionSpec.Read(root, scope, attachments),
            },
            _ => throw table
                .Allow("[model]", "command", "start", "outputs", "keep", "history", "timeout", "retries", "cores", "assembly", "type")
                .Place.Error("[model] needs 'command', for an external program, or 'assembly', for a C# plug-in."),
        };
        var place = (table?["outputs"] ?? table ?? root).Place;
        if (model.Outputs.Count is 0 or > MostOutputs)
        {
            throw place.Error("a model needs from 1 to 10,000 outputs.");
        }

        foreach (var (index, name) in model.Outputs.Index())
        {
            scope.Declare(name ?? "", place, _ => Term.Leaf(Fn.State, index, 0));
        }

        return model;
    }

    /// <summary>A path from the problem file's folder.</summary>
    public static string PathOf(Entry entry, string what, ProblemSource source) =>
        entry.AsText(what) is var text && text.Any(char.IsControl) && entry.Place.Excerpt.Contains('\\')
            ? throw entry.Place.Error(TomlFaults.BackslashAdvice)
        : text.Trim().Length > 0 && !text.Contains('\0') ? Path.TrimEndingDirectorySeparator(Path.GetFullPath(text, source.Directory))
        : throw entry.Place.Error($"{what} must be a path.");

    private static PluginSpec ReadPlugin(Table table, Entry assembly, ProblemSource source, IPluginInspector plugins)
    {
        table.Allow("a [model] with an assembly", "assembly", "type");
        var type = table["type"];
        return plugins.Open(PathOf(assembly, "assembly", source), assembly.Place, type?.AsText("type").Trim(), (type ?? assembly).Place);
    }

    private static void RefuseFormulaKeys(Table root)
    {
        if (root.Find("state") is { } state)
        {
            throw state.Place.Error("a model stands in place of [state], so give one or the other.");
        }

        if (root.Find("random") is { } random && !FunctionSpec.IsAsked(root))
        {
            throw random.Place.Error(
                "a model draws its own random numbers, so [random] would be ignored. For a program that is a function of [random], "
                    + "leave out [process], kind, horizon and stop."
            );
        }

        if ((root["process"] as Table)?.Find("substeps") is { } substeps)
        {
            throw substeps.Place.Error("a model takes its own steps within dt, so 'substeps' would be ignored.");
        }
    }
}
