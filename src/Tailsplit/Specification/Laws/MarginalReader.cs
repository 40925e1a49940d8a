using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification.Laws;

/// <summary>Reads one variable's distribution, its arguments in any of their forms, and its truncation.</summary>
internal sealed class MarginalReader(Scope scope, Attachments attachments)
{
    /// <summary>About how many operations a search for one element's arguments or ends takes.</summary>
    private const int SearchWork = 10_000;

    private static readonly string[] Common = ["distribution", "size", "correlation", "truncate"];

    /// <summary>Each must be the same law as the name that it answers.</summary>
    private static readonly Dictionary<string, string> OtherNames = new(StringComparer.OrdinalIgnoreCase)
    {
        ["gaussian"] = "'normal'",
        ["t"] = "'student-t'",
        ["rice"] = "'rician'",
        ["gpd"] = "'generalized-pareto'",
        ["chi-squared"] = "'gamma', with shape = df / 2 and scale = 2",
        ["lomax"] = "'generalized-pareto', with shape = 1 / alpha and scale = lambda / alpha",
        ["frechet"] = "'gev', with shape = 1 / alpha, location = m + s and scale = s / alpha",
        ["truncated-normal"] = "'normal', with truncate = [low, high]",
    };

    private static IEnumerable<MomentForm> Forms =>
        Distribution.All.Select(law => new MomentForm(law, law.Arguments, arguments => arguments)).Concat(MomentForms.All);

    public Marginal Read(string name, Table table)
    {
        var (form, owner) = Choose(name, table);
        var marginal = form.Law.IsTabulated ? TabulatedLaws.Read(form.Law, table, owner, scope, attachments) : Read(form, table, owner);
        return table["truncate"] is { } bounds ? Truncate(marginal, bounds) : marginal;
    }

    private static string[] KeysOf(IEnumerable<MomentForm> forms) =>
        [
            .. forms
                .SelectMany(form => form.Arguments)
                .SelectMany(each => each.Name == "sd" ? ["sd", "cov"] : new[] { each.Name })
                .Distinct(),
        ];

    private static (MomentForm Form, string Owner) Choose(string name, Table table)
    {
        if (table["distribution"] is null)
        {
            table.Allow($"'{name}'", [.. Common, .. KeysOf(Forms)]);
        }

        var entry = table.Require("distribution", $"the random variable '{name}'");
        if (OtherNames.TryGetValue(entry.AsText("distribution").Trim(), out var ours))
        {
            throw entry.Place.Error($"unknown distribution '{entry.AsText("distribution")}'. Use {ours}.");
        }

        var word = entry.AsWord("distribution", [.. Distribution.All.Select(each => each.Name).Distinct()]);
        var (forms, owner) = (Forms.Where(form => form.Law.Name == word).ToArray(), $"the {word} variable '{name}'");
        var ways = string.Join(" or ", forms.Select(form => $"({string.Join(", ", form.Arguments.Select(argument => argument.Name))})"));
        var takes =
            $"{word} takes {(forms.Length > 1 ? "either " : "")}{ways}{(KeysOf(forms).Contains("cov") ? "; cov may stand for sd" : "")}.";

        // These are no slips of the hand, and the nearest key, such as 'scale' for 'shape', would mean something else.
        if (KeysOf(Forms).Append("median").Except(KeysOf(forms)).Select(table.Find).FirstOrDefault(key => key is not null) is { } foreign)
        {
            throw foreign.Place.Error($"unknown key '{foreign.Key}' in {owner}: {takes}");
        }

        table.Allow(owner, [.. Common, .. KeysOf(forms)]);
        var given = table.Members.Count - Common.Count(key => table[key] is not null);
        var chosen = forms.FirstOrDefault(form => form.Arguments.Count(argument => EntryOf(table, argument) is not null) == given);
        return (chosen ?? throw table.Place.Error(takes), owner);
    }

    private static Entry? EntryOf(Table table, Argument argument) => table[argument.Name] ?? (argument.Name == "sd" ? table["cov"] : null);

    /// <summary>A value out of range becomes NaN, which stops the run and names the variable.</summary>
    private static Term Checked(Term term, Argument argument, Func<double, ProblemException> refuse) =>
        term.Values is null
            ? Term.Apply(
                Fn.If,
                Term.Apply(
                    Fn.And,
                    Term.Apply(Fn.GreaterOrEqual, term, argument.Lowest),
                    Term.Apply(Fn.LessOrEqual, term, argument.Highest)
                ),
                term,
                double.NaN
            )
        : term.Values.Where(value => !(value >= argument.Lowest && value <= argument.Highest)).ToArray() is [var wrong, ..]
            ? throw refuse(wrong)
        : term;

    private Marginal Read(MomentForm form, Table table, string owner)
    {
        var (law, size, given) = (form.Law, RandomVariable.ReadSize(table, scope), new List<Term>());
        foreach (var argument in form.Arguments)
        {
            var key = argument.Name == "sd" && table["cov"] is not null ? "cov" : argument.Name;
            var entry = table.Require(key, owner);
            var term = Checked(RandomVariable.ReadSized(entry, scope, key, size), argument, wrong =>
                entry.Place.Error($"{key} must be {argument.Rule}, not {Place.Number(wrong)}.")
            );
            if (form.IsSolved && term.Values is null)
            {
                throw entry.Place.Error($"{key} must be constant for {law.Name}. To let the law vary, give its own arguments.");
            }

            scope.Spend(form.IsSolved ? (long)term.Size * SearchWork : 0, entry.Place);
            given.Add(
                key != "cov" ? term
                : given[0].Values?.Contains(0) == true
                    ? throw entry.Place.Error("cov is sd over mean, so it needs a mean other than 0. Give sd.")
                : term * Term.Apply(Fn.Abs, given[0])
            );
        }

        var arguments = form.Convert([.. given]);
        if (form.Arguments != law.Arguments)
        {
            var impossible = table.Place.Error($"no {law.Name} law has these moments{form.Limit}.");
            arguments = [.. arguments.Zip(law.Arguments, (term, argument) => Checked(term, argument, _ => impossible))];
        }

        if (law.Rule is { Blamed: var blamed } rule && rule.Holds(arguments) is var holds)
        {
            arguments[blamed] =
                holds.Values is null ? Term.Apply(Fn.If, holds, arguments[blamed], double.NaN)
                : holds.Values.Contains(0) ? throw (table[law.Arguments[blamed].Name] ?? table).Place.Error(rule.Message)
                : arguments[blamed];
        }

        return new Marginal(law, arguments);
    }

    private Marginal Truncate(Marginal marginal, Entry entry)
    {
        if (entry.Constant(scope, "truncate") is not { Columns: 0, Values: [var low, var high] } || low > high)
        {
            throw entry.Place.Error("write truncate = [low, high], with the lower bound first; -inf or inf leaves a side open.");
        }

        if (!marginal.IsConstant && marginal.Law.ScoreOf is null)
        {
            throw entry.Place.Error($"a {marginal.Law.Name} law can be truncated only if its arguments are constant.");
        }

        scope.Spend(
            marginal.IsConstant && !marginal.IsShared ? (long)marginal.Arguments.Max(each => each.Size) * SearchWork : 0,
            entry.Place
        );
        return marginal.Truncated(low, high)
            ?? throw entry.Place.Error($"the law has no probability from {Place.Number(low)} to {Place.Number(high)}.");
    }
}
