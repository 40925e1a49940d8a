using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Specification;

/// <summary>
/// The <c>{{name}}</c> and <c>{{name[2]}}</c> of a program's templates and arguments. Each becomes a number, and nothing else.
/// </summary>
internal sealed partial class Placeholders
{
    private readonly Dictionary<string, Func<double[], double>> values = [];

    /// <exception cref="ProblemException">One of them names nothing.</exception>
    public Placeholders(ProblemSpec problem, ProgramSpec program)
    {
        foreach (var (name, term) in problem.Parameters.Where(parameter => parameter.Value.Columns == 0))
        {
            foreach (var (element, each) in EventReader.ElementNames(name, term.Size).Index())
            {
                values[each] = _ => term.Values![element];
            }
        }

        foreach (var (column, name) in problem.Columns.Index())
        {
            values[name] = inputs => inputs[column];
        }

        foreach (var (_, text) in program.Function!.Templates)
        {
            Check(text.Text, isBytes: true, match => text.Part(match.Index, match.Length));
        }

        foreach (var (text, place) in program.Command)
        {
            Check(text, isBytes: false, _ => place);
            if (program.Function.Batch > 1 && Pattern().Matches(text).Any(match => problem.Columns.Contains(NameOf(match, false))))
            {
                throw place.Error($"an argument holds one evaluation, so it needs batch = 1. A batch is in {FunctionSpec.InputsName}.");
            }
        }
    }

    /// <summary>The inputs and parameters that any of them names.</summary>
    public HashSet<string> Used { get; } = [];

    /// <summary>With all its digits, in every locale.</summary>
    public static string Number(double value) => (value + 0.0).ToString(CultureInfo.InvariantCulture).Replace('E', 'e');

    public string Fill(string text, double[] inputs, bool isBytes = false) =>
        Pattern().Replace(text, match => NameOf(match, isBytes) is { } name ? Number(values[name](inputs)) : match.Value);

    /// <summary>Null for braces that hold no name, which belong to the program.</summary>
    private static string? NameOf(Match match, bool isBytes)
    {
        var written = match.Groups[1].Value;
        var name = Typography.Plain(isBytes ? TextFile.Decode(Encoding.Latin1.GetBytes(written)) : written).Trim();
        return FormulaParser.IsName(name) ? name + (match.Groups[2].Success ? $"[{match.Groups[2].Value}]" : "") : null;
    }

    [GeneratedRegex(@"\{\{([^{}\[\]\r\n]{1,200})(?:\[ *([0-9]{1,9}) *\] *)?\}\}")]
    private static partial Regex Pattern();

    private void Check(string text, bool isBytes, Func<Match, Place> placeOf)
    {
        foreach (var match in Pattern().Matches(text).AsEnumerable())
        {
            if (NameOf(match, isBytes) is { } name && Used.Add(name) && !values.ContainsKey(name))
            {
                throw placeOf(match)
                    .Error(
                        values.ContainsKey($"{name}[1]")
                            ? $"'{name}' is a vector. Name one element, as in {{{{{name}[1]}}}}."
                            : $"'{name}' is no random variable or parameter.{(name.Contains('[') ? "" : Place.Suggest(name, values.Keys))}"
                    );
            }
        }
    }
}
