using System.Text.Json;
using System.Text.Json.Nodes;

namespace Tailsplit.Actors.Tests;

/// <summary>
/// A seed fixes every digit until <see cref="Versions.Engine"/> is raised. After raising it, or adding an example, record them again:
/// <c>dotnet run --project tests/Tailsplit.Actors.Tests -- record-examples</c>
/// </summary>
public sealed class ExampleDigitsTests
{
    public const string Command = "record-examples";

    private static readonly string Examples = Path.Combine(Reference.Root, "examples");
    private static readonly string Record = Path.Combine(Reference.Root, "tests", "Tailsplit.Actors.Tests", "example-digits.json");

    public static TheoryData<string> Names => [.. Files];

    private static IEnumerable<string> Files =>
        Directory
            .GetFiles(Examples, "*.toml")
            .Select(path => Path.GetFileName(path))
            .Append("self-avoiding-walk/walk.toml")
            .Order(StringComparer.Ordinal);

    [Theory]
    [MemberData(nameof(Names))]
    public async Task AnExampleGivesItsRecordedDigits(string name)
    {
        var recorded = JsonNode.Parse(File.ReadAllText(Record))!;
        Assert.True((int)recorded["engine"]! == Versions.Engine, $"The digits are another engine's. Run '{Command}'.");
        Assert.True(recorded[name] is not null, $"{name} has no recorded digits. Run '{Command}'.");

        Figures.AreKept(recorded[name], await RunAsync(name, TestContext.Current.CancellationToken));
    }

    internal static async Task RecordAsync()
    {
        var recorded = new JsonObject { ["engine"] = Versions.Engine };
        foreach (var name in Files)
        {
            var figures = Figures.Of(await RunAsync(name, CancellationToken.None));
            string[] kept = ["method", "particles", "model_steps", "replicates", "sample"];
            recorded[name] = new JsonObject(kept.Select(key => KeyValuePair.Create(key, figures[key]?.DeepClone())));
        }

        var layout = new JsonSerializerOptions { WriteIndented = true, NewLine = "\n" };
        File.WriteAllText(Record, recorded.ToJsonString(layout) + "\n");
    }

    private static Task<Result> RunAsync(string name, CancellationToken cancellation)
    {
        var options = new RunOptions
        {
            Method = new() { Seed = 1, Replicates = 3 },
            Threads = 1,
        };
        return Simulation.RunAsync(Problem.Load(Path.Combine(Examples, name)), options, null, cancellation);
    }
}
