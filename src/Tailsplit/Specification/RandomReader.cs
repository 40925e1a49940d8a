using Tailsplit.Formulas;
using Tailsplit.Specification.Laws;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification;

/// <summary>Reads <c>[random]</c>: gives each variable its sources of chance, ties them by any copula, and applies its law.</summary>
internal sealed class RandomReader
{
    private const string Example = """{ distribution = "normal", mean = 0, sd = 1 }""";

    private readonly Table? section;
    private readonly Scope scope;
    private readonly MarginalReader laws;
    private readonly List<Dependence> groups;
    private readonly List<RandomVariable> variables = [];
    private readonly Dictionary<string, Marginal> marginals = [];
    private readonly Dictionary<string, (int Offset, Term Score)> tied = [];
    private int sources;

    public RandomReader(Table? section, Entry? dependence, Scope scope, Attachments attachments) =>
        (this.section, this.scope, laws, groups) = (
            section,
            scope,
            new MarginalReader(scope, attachments),
            Dependence.Group(dependence, section?.Members.Keys.ToArray() ?? [])
        );

    /// <summary>Those that have been read, in the order of their sources.</summary>
    public IReadOnlyList<RandomVariable> Variables => [.. variables.OrderBy(variable => variable.Offset)];

    public RandomVariable Read(string name)
    {
        var (marginal, size) = (MarginalOf(name), SizeOf(name));
        var (group, correlation) = (groups.Find(each => each.Names.Contains(name)), TableOf(name)["correlation"]);
        if (group is not null && !tied.ContainsKey(name))
        {
            Tie(group);
        }

        var offset = group is null ? Reserve(name) : tied[name].Offset;
        var source = (group, correlation) switch
        {
            (null, null) => ChanceTerms.OfSource(offset, size),
            (null, _) => ChanceTerms.OfScore(
                Term.Make(Fn.MatMul, size, CorrelationMatrix.OwnFactor(correlation, scope, size), Term.Leaf(Fn.NormalScore, offset, size))
            ),
            (_, null) => ChanceTerms.OfScore(tied[name].Score),
            _ => throw correlation.Place.Error($"'{name}' is in a [[dependence]] too. Give the correlation of its elements there."),
        };
        variables.Add(
            new RandomVariable(name, offset, size, marginal.At(source), source.Normal)
            {
                Marginal = marginal,
                IsTied = group is not null || correlation is not null,
            }
        );
        return variables[^1];
    }

    private Table TableOf(string name) => section!.Members[name].Value.AsTable($"'{name}'", Example);

    private int SizeOf(string name) => RandomVariable.ReadSize(TableOf(name), scope);

    private int Reserve(string name) => RandomVariable.Reserve(ref sources, SizeOf(name), section!.Members[name].Place);

    private Marginal MarginalOf(string name) =>
        marginals.TryGetValue(name, out var known) ? known : marginals[name] = laws.Read(name, TableOf(name));

    private void Tie(Dependence group)
    {
        Term[] leaves = [.. group.Names.Select(name => Term.Leaf(Fn.NormalScore, Reserve(name), SizeOf(name)))];
        var scores = CorrelationMatrix.Apply(group.Factor(scope, SizeOf, MarginalOf), leaves);
        if (group.Freedom(scope) is { } freedom)
        {
            // Student's copula divides all the scores by one random spread, and so makes extremes come together.
            var law = new Marginal(Distribution.Named("nakagami"), [freedom / 2, 1]);
            var source = ChanceTerms.OfSource(RandomVariable.Reserve(ref sources, 0, group.Place), 0);
            var name = FormattableString.Invariant($"copula {groups.IndexOf(group) + 1} divisor");
            var divisor = new RandomVariable(name, source.Normal.Offset, 0, law.At(source), source.Normal)
            {
                Marginal = law,
                IsAuxiliary = true,
            };
            variables.Add(divisor);
            scores = Array.ConvertAll(scores, score => Term.Apply(Fn.NormalOfStudent, freedom, score / divisor.Value));
        }

        foreach (var (name, leaf, score) in group.Names.Zip(leaves, scores))
        {
            tied[name] = (leaf.Offset, score);
        }
    }
}
