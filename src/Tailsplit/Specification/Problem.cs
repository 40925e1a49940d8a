using Tailsplit.Engine;
using Tailsplit.Formulas;
using Tailsplit.Models;
using Tailsplit.Models.Formula;
using Tailsplit.Models.Lanes;
using Tailsplit.Models.Program;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;
using Tailsplit.Specification.Toml;

namespace Tailsplit;

/// <summary>A model and a question about it, read and checked.</summary>
public sealed class Problem
{
    internal const double RarestLevel = 1e-300;
    internal const double CommonestLevel = 0.99;

    internal Problem(ProblemSource source, Scope scope, Event question) => (Source, Scope, Event) = (source, scope, question);

    /// <summary>The file's title.</summary>
    public string? Title { get; internal init; }

    /// <summary>The file's <c>[method]</c> table.</summary>
    public MethodSettings Settings { get; internal init; } = new();

    internal ProblemSource Source { get; }

    internal Scope Scope { get; }

    internal Event Event { get; }

    internal EventKind Kind => Event.Kind;

    internal Table? MethodTable { get; init; }

    internal Timing Timing { get; init; } = new();

    internal IReadOnlyDictionary<string, Term> Parameters { get; init; } = new Dictionary<string, Term>();

    internal IReadOnlyList<RandomVariable> Randoms { get; init; } = [];

    internal IReadOnlyList<StateVariable> States { get; set; } = [];

    /// <summary>A plug-in or an external program; <see cref="States"/> are then its outputs.</summary>
    internal OwnModel? Model { get; init; }

    internal IReadOnlyList<(string Name, Term Value)> Observed { get; init; } = [];

    /// <summary>The sources of chance: one for each element of <c>[random]</c>.</summary>
    internal int Sources => Randoms.Sum(random => random.Length);

    /// <summary>The name of each number in a sampled state.</summary>
    internal IReadOnlyList<string> Columns =>
        field ??=
            Kind == EventKind.Static
                ? [.. Randoms.SelectMany(random => EventReader.ElementNames(random.Name, random.Size))]
                : [.. States.SelectMany(state => EventReader.ElementNames(state.Name, state.Size))];

    /// <summary>Whether one step takes so long that calls, not arithmetic, are what to save.</summary>
    internal bool IsCostly => Model is ExternalProgram;

    /// <summary>Where this run keeps an external program's states.</summary>
    internal Workspace? Workspace { get; private set; }

    /// <summary>
    /// The most particles in a shard: few enough to stay in a core's cache and to finish a stage soon. A costly particle is a thread's
    /// whole work.
    /// </summary>
    internal int ShardSize =>
        IsCostly ? 1 : Math.Clamp((1 << 20) / (Columns.Count + 15) / (int)Math.Sqrt(Timing.Substeps), Frame.Lanes, 1 << 16);

    /// <summary>Whether paths begin in the steady state, as return periods need.</summary>
    internal bool StartsStationary =>
        Timing.BurnInSteps > 0 || Model?.StartsStationary == true || States.Any(state => state.Start.Uses.HasFlag(Uses.Random));

    /// <summary>For each source of chance, how the target moves as it rises.</summary>
    internal Trend[] Trends => field ??= Monotonicity.Prove(Event.Target, Sources);

    /// <summary>Reads a problem file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="parameters">Numbers or formulas that replace parameters, by name.</param>
    /// <exception cref="ProblemException">The file cannot be read, or is wrong.</exception>
    public static Problem Load(string path, IReadOnlyDictionary<string, string>? parameters = null) =>
        From(SourceOf(path) with { Parameters = parameters });

    /// <summary>Reads a problem from the text of a problem file.</summary>
    /// <param name="text">The TOML.</param>
    /// <param name="parameters">Numbers or formulas that replace parameters, by name.</param>
    /// <exception cref="ProblemException">The text is wrong.</exception>
    public static Problem Parse(string text, IReadOnlyDictionary<string, string>? parameters = null) =>
        From(new ProblemSource(text, "problem.toml", Environment.CurrentDirectory) { Parameters = parameters });

    /// <summary>Asks a question of a model that is written in C#.</summary>
    /// <typeparam name="TModel">The model.</typeparam>
    /// <param name="text">The TOML of a problem file, with neither <c>[state]</c> nor <c>[model]</c>.</param>
    /// <param name="parameters">Numbers or formulas that replace parameters, by name.</param>
    /// <exception cref="ProblemException">The text is wrong, or the model cannot start.</exception>
    public static Problem For<TModel>(string text, IReadOnlyDictionary<string, string>? parameters = null)
        where TModel : Model, new() =>
        From(
            new ProblemSource(text, "problem.toml", Environment.CurrentDirectory)
            {
                Parameters = parameters,
                Model = new ModelType(typeof(TModel).Assembly.Location, typeof(TModel).Module.ModuleVersionId, typeof(TModel).FullName!),
            }
        );

    /// <summary>
    /// The inverse question: which level does the target's measure pass with this probability? The result's estimate is then that level.
    /// </summary>
    /// <param name="probability">From 1e-300 to 0.99.</param>
    /// <exception cref="ProblemException">The probability is out of range, or the target is not one comparison.</exception>
    public Problem ForThreshold(double probability) =>
        probability is >= RarestLevel and <= CommonestLevel
            ? From(Source with { Probability = probability })
            : throw new ProblemException($"the probability must be from 1e-300 to 0.99, not {Place.Number(probability)}.");

    /// <summary>The plain question, with the target at this value of the turned measure.</summary>
    internal Problem WithThreshold(double threshold) =>
        From(Source with { Probability = null, Threshold = Event.Measure!.Sign * threshold });

    internal static ProblemSource SourceOf(string path) => new(TextFile.Read(path), path, Path.GetDirectoryName(Path.GetFullPath(path))!);

    internal static Problem From(ProblemSource source) => new ProblemReader(source).Read();

    /// <summary>This problem for one run.</summary>
    internal Problem At(Workspace? workspace)
    {
        var copy = (Problem)MemberwiseClone();
        copy.Workspace = workspace;
        return copy;
    }

    /// <summary>This problem for a pilot that has seen an external program's usual outputs.</summary>
    internal Problem WithUsual(double[] outputs)
    {
        var copy = (Problem)MemberwiseClone();
        copy.States = ModelReader.Variables(Model!, outputs);
        return copy;
    }

    /// <summary>The score: the pilot's importance, else the user's, else one derived from the target.</summary>
    internal Term ScoreOf(Scoring scoring) =>
        scoring.Importance is { } learned
            ? Scope.Bind(Formula.From("the pilot's importance", learned))
            : Event.Importance?.Value ?? Event.Measure?.Value ?? Margins.Of(Event.Target, Usual);

    /// <summary>A term's value at the start, with every random variable at its median.</summary>
    internal double Usual(Term term)
    {
        Lowering lowering = null!;
        lowering = new Lowering(leaf =>
            leaf.Fn switch
            {
                Fn.State => States.FirstOrDefault(state => state.Offset == leaf.Offset) is { } state ? lowering.Value(state.Start) : 0,
                Fn.Time => 0,
                _ => Chance.FromNormal(0).View(leaf.Fn),
            }
        );
        return lowering.Value(term).ValueAt(0);
    }

    internal IModel CreateModel(Scoring scoring, int? vectorBits = null)
    {
        if (scoring.Threshold is { } threshold)
        {
            return WithThreshold(threshold).CreateModel(scoring with { Threshold = null }, vectorBits);
        }

        var frame = new Frame(vectorBits);
        if (Kind == EventKind.Static)
        {
            return scoring.Monotone ? new MonotoneModel(this, frame)
                : scoring.Subset == SubsetScore.None ? new NormalSpaceModel(this, frame)
                : new SubsetModel(this, scoring, frame);
        }

        if (Model is not null)
        {
            return Model.Create(this, scoring, frame);
        }

        var lanes = new PathLanes(this, scoring, frame);
        return new ProcessModel(lanes, new FormulaDynamics(lanes));
    }
}
