using System.Text.Json.Nodes;
using Tailsplit.Cli.Output;

namespace Tailsplit.Cli.Tests;

/// <summary>A scratch folder, and the command line run in this process.</summary>
internal sealed class Scratch : IDisposable
{
    private readonly DirectoryInfo root = Directory.CreateTempSubdirectory("tailsplit cli ");

    public string Campaign => this["campaign"];

    public string this[string name] => Path.Combine(root.FullName, name);

    public static async Task<Answer> CallAsync(params string[] arguments)
    {
        using StringWriter output = new(),
            errors = new();
        var code = await App.RunAsync(arguments, new Terminal(output, TextWriter.Synchronized(errors)));
        return new Answer(code, output.ToString(), errors.ToString());
    }

    public string Save(string problem)
    {
        File.WriteAllText(this["p.toml"], problem);
        return this["p.toml"];
    }

    public Task<Answer> RunAsync(string problem, params string[] flags) => CallAsync(["run", Save(problem), "--out", Campaign, .. flags]);

    public void Dispose() => root.Delete(recursive: true);
}

internal sealed record Answer(int Code, string Output, string Errors)
{
    public JsonNode Json => JsonNode.Parse(Output)!;

    /// <summary>Checks the exit code, what standard error says, and that it shows no stack trace.</summary>
    public Answer Exits(int code, params string[] causes)
    {
        Assert.True(Code == code, $"Exit code {Code}, not {code}:\n{Errors}\n{Output}");
        Assert.All(causes, cause => Assert.True(Errors.Contains(cause, StringComparison.Ordinal), $"No '{cause}' in:\n{Errors}"));
        Assert.DoesNotMatch(@"Exception|   at ", Errors);
        return this;
    }
}
