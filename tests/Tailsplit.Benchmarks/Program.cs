using Tailsplit.Benchmarks;

(string Name, string Summary, Func<string[], Task> Run)[] commands =
[
    ("work", "squared relative error x model steps, and time per step: EXAMPLE[:name=value]... [--key=value]...", Work.RunAsync),
    ("static", "hard static problems against their exact answers: [NAME]... [--runs=N] [--key=value]...", Statics.RunAsync),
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
