using Tailsplit.Formulas;

namespace Tailsplit.Specification;

/// <summary>The <c>[model]</c> table: a process that formulas see only through its outputs.</summary>
/// <param name="Outputs">Their names.</param>
internal abstract record ModelSpec(IReadOnlyList<string> Outputs)
{
    /// <summary>Whether first states are draws from the steady state.</summary>
    public abstract bool StartsStationary { get; }

    /// <summary>A line that says what will run.</summary>
    public abstract string Description { get; }

    /// <summary>The outputs as variables with no formulas, which start at these values.</summary>
    public List<StateVariable> Variables(double[] usual) =>
        [.. Outputs.Select((name, index) => new StateVariable(name, index, 0, usual[index], null, null, null))];
}

/// <summary>A user's class that derives from <c>Model</c>.</summary>
internal sealed record PluginSpec(Type Type, Place Place, IReadOnlyList<string> Outputs, bool SaysStationary) : ModelSpec(Outputs)
{
    public override bool StartsStationary => SaysStationary;

    public override string Description => $"the plug-in {Type.FullName}, from {Type.Assembly.GetName().Name}";

    /// <summary>Changes with the assembly's code.</summary>
    public Guid Build => Type.Module.ModuleVersionId;
}

/// <summary>A <c>[model]</c> with a <c>command</c>.</summary>
/// <param name="Directory">The problem file's folder.</param>
/// <param name="Command">The arguments as written, with their places.</param>
/// <param name="Outputs">The names of the columns of outputs.txt.</param>
internal sealed record ProgramSpec(string Directory, IReadOnlyList<(string Text, Place Place)> Command, IReadOnlyList<string> Outputs)
    : ModelSpec(Outputs)
{
    /// <summary>Without any, a particle starts in an empty folder.</summary>
    public IReadOnlyList<StartFolder> Starts { get; init; } = [];

    /// <summary>Patterns for the files that are the state; without any, all are.</summary>
    public IReadOnlyList<string> Keep { get; init; } = [];

    /// <summary>Patterns for the files that a call writes for later study. They are no part of the state.</summary>
    public IReadOnlyList<string> History { get; init; } = [];

    /// <summary>Null unless the program is a function of <c>[random]</c>, and has no state.</summary>
    public FunctionSpec? Function { get; init; }

    public TimeSpan? Timeout { get; init; }

    public int Retries { get; init; }

    /// <summary>The cores that one call uses, if the problem says.</summary>
    public int? Cores { get; init; }

    public override bool StartsStationary => Starts.DistinctBy(start => start.Path).Count() > 1;

    public override string Description => $"the external program {string.Join(' ', Command.Select(argument => argument.Text))}";
}

/// <summary>Asks a plug-in what a problem file cannot say. Only the plug-in knows the names of its outputs.</summary>
internal interface IPluginInspector
{
    /// <summary>The one model in an assembly, or the one of this name.</summary>
    PluginSpec Open(string path, Place pathPlace, string? name, Place namePlace);

    /// <summary>The model that a problem was made for in code.</summary>
    PluginSpec Open(ModelType type, Place place);

    /// <summary>The outputs of one first state.</summary>
    double[] FirstOutputs(PluginSpec plugin, IReadOnlyDictionary<string, Term> parameters, double dt);
}
