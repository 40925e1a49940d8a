using Tailsplit.Benchmarks;

(string Name, string Summary, Func<string[], Task> Run)[] commands =
[
    ("work", "squared relative error x model steps, and time per step: EXAMPLE[:name=value]... [--key=value]...", Work.RunAsync),
    ("static", "hard static problems against their exact answers: [NAME]... [--runs=N] [--key=value]...", Statics.RunAsync),
    ("calibrate", "bias and interval coverage of every method over 400 seeds, and runs that are set up to mislead: [TABLE]... [--write]", Calibrate.RunAsync),
    ("validate", "the papers' tables beside ours: [TABLE]... [--write]", Validate.RunAsync),
    ("validation-page", "both of those, written into docs/validation.md: [TABLE]...", ValidationPage.RunAsync),
];

if (args is [var name, .. var rest] && commands.FirstOrDefault(command => command.Name == name).Run is { } run)
{
    await run(rest);
    return 0;
}

Console.Error.WriteLine("Usage: dotnet run -c Release --project tests/Tailsplit.Benchmarks -- COMMAND");
foreach (var command in commands)
{
    Console.Error.WriteLine($"  {command.Name,-12} {command.Summary}");
}

return 2;
