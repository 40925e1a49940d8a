using System.CommandLine;
using Tailsplit.Cli.Output;
using Tailsplit.Formulas;
using Tailsplit.Specification.Toml;

namespace Tailsplit.Cli.Commands;

internal static class ExampleCommand
{
    private const string Extension = ".toml";

    public static Command Create(Terminal terminal)
    {
        var name = new Argument<string?>("NAME") { Description = "The example to print.", Arity = ArgumentArity.ZeroOrOne };
        var command = new ExplainedCommand(
            "example",
            "List the built-in examples, or print one.",
            "tailsplit example",
            "tailsplit example sinr > p.toml"
        )
        {
            name,
        };
        command.SetAction(parsed => terminal.Print(parsed.GetValue(name) is { } wanted ? Text(wanted).TrimEnd() : List()));
        return command;
    }

    private static string[] Names() =>
        [
            .. typeof(ExampleCommand)
                .Assembly.GetManifestResourceNames()
                .Where(name => name.EndsWith(Extension, StringComparison.Ordinal))
                .Select(name => name[..^Extension.Length])
                .Order(StringComparer.Ordinal),
        ];

    private static string List()
    {
        var (names, sheet) = (Names(), new Sheet(hasColour: false));
        foreach (var name in names)
        {
            sheet.Row(name, TomlReader.Read(name, Text(name))["title"]?.AsText("title") ?? "", names.Max(each => each.Length) + 2);
        }

        return sheet.Gap().Paragraph("To start from one: tailsplit example NAME > p.toml").ToString();
    }

    private static string Text(string wanted)
    {
        var name = wanted.ToLowerInvariant().Replace(Extension, "", StringComparison.Ordinal);
        using var reader = new StreamReader(
            typeof(ExampleCommand).Assembly.GetManifestResourceStream(name + Extension)
                ?? throw new ProblemException(
                    $"there is no example '{wanted}'.{Place.Suggest(name, Names())} 'tailsplit example' lists them."
                )
        );
        return reader.ReadToEnd();
    }
}
