using System.CommandLine;
using Tailsplit.Formulas;
using Tailsplit.Specification;

namespace Tailsplit.Cli.Flags;

/// <summary>The flags that stand for keys of <c>[method]</c>. The problem reader checks their values.</summary>
internal sealed class MethodFlags
{
    private readonly List<(string Key, Option<string> Flag)> flags = [];

    /// <param name="command">Gets the flags.</param>
    /// <param name="keys">The keys that it takes; all if there are none.</param>
    public MethodFlags(Command command, params string[] keys)
    {
        foreach (var key in keys.Length > 0 ? keys : SettingsReader.Keys)
        {
            var (value, description) = Describe(key);
            flags.Add((key, new Option<string>(SettingsReader.FlagOf(key)) { HelpName = value, Description = description }));
            command.Add(flags[^1].Flag);
        }
    }

    /// <summary>The settings that were given. Their formulas may use the problem's parameters.</summary>
    public MethodSettings Read(ParseResult parsed, Problem? problem = null) =>
        SettingsReader.ReadFlags(Given(parsed), problem?.Spec.Scope ?? new Scope());

    /// <summary>The flags that were given, each followed by its value.</summary>
    public IEnumerable<string> Words(ParseResult parsed) =>
        Given(parsed).SelectMany(pair => new[] { SettingsReader.FlagOf(pair.Key), pair.Value });

    private static (string Value, string Description) Describe(string key) =>
        key switch
        {
            "name" => ("M", $"{string.Join(", ", SettingsReader.Methods)}. Default: auto."),
            "relative_error" => ("E", "Run until one standard error over the estimate is this small. Default: 0.02."),
            "replicates" => ("R", "Run exactly this many replicates instead."),
            "budget" => ("N", "The most model steps to spend, pilot included. For a program, those are calls."),
            "particles" => ("N", "The particles in one replicate."),
            "survival" => ("P", "The fraction of particles kept per level."),
            "levels" => ("LIST", "Rising importance values, such as 2,4,6."),
            "times" => ("LIST", "Rising splitting times for qms."),
            "splits" => ("LIST", "One splitting factor, or one for each level."),
            "successes" => ("N", "The successes per level of fixed-successes."),
            "pilot" => ("CURVE", "What the qms pilot fits: survival, gpd or linear."),
            "resampling" => ("HOW", "balanced or multinomial."),
            "seed" => ("S", "Fixes every digit. Default: random, and reported."),
            _ => ("VALUE", $"The [method] table's {key}."),
        };

    private IEnumerable<KeyValuePair<string, string>> Given(ParseResult parsed) =>
        flags
            .Where(each => parsed.GetValue(each.Flag) is not null)
            .Select(each => KeyValuePair.Create(each.Key, parsed.GetValue(each.Flag)!));
}
