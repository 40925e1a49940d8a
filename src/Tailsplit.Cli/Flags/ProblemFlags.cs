using System.CommandLine;
using Tailsplit.Formulas;
using Tailsplit.Specification;

namespace Tailsplit.Cli.Flags;

/// <summary>A problem file, and the flags that change what it says.</summary>
internal sealed class ProblemFlags
{
    private readonly Argument<string> file = new("FILE") { Description = "The problem file." };
    private readonly Option<string[]> set = new("--set")
    {
        HelpName = "NAME=VALUE",
        Description = "Replace a parameter. May be repeated.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> importance = new("--importance")
    {
        HelpName = "F",
        Description = "A formula that grows towards the target, or learn, or conformal.",
    };

    public ProblemFlags(Command command)
    {
        command.Add(file);
        command.Add(set);
        command.Add(importance);
    }

    public ProblemSource Source(ParseResult parsed)
    {
        var parameters = new Dictionary<string, string>();
        foreach (var text in parsed.GetValue(set) ?? [])
        {
            if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, var value])
            {
                throw Place.Whole("--set", text).Error("write NAME=VALUE, as in --set level=12.");
            }

            if (!parameters.TryAdd(Typography.Plain(name), value))
            {
                throw Place.Whole("--set", text).Error($"'{name}' is set twice.");
            }
        }

        return ProblemSource.Of(parsed.GetRequiredValue(file)) with
        {
            Parameters = parameters.Count > 0 ? parameters : null,
            Importance = parsed.GetValue(importance),
        };
    }

    public Problem Load(ParseResult parsed) => Problem.From(Source(parsed));

    /// <summary>The file and these flags, as they were given.</summary>
    public IEnumerable<string> Words(ParseResult parsed) =>
        [
            parsed.GetRequiredValue(file),
            .. (parsed.GetValue(set) ?? []).SelectMany(text => new[] { set.Name, text }),
            .. parsed.GetValue(importance) is { } formula ? [importance.Name, formula] : Array.Empty<string>(),
        ];
}
