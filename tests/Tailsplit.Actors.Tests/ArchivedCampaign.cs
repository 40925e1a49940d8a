using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Tailsplit.Actors.Tests;

/// <summary>An unpacked copy of one of the zip files in <c>Campaigns/format-1</c>, whose README describes them.</summary>
internal sealed class ArchivedCampaign : IDisposable
{
    /// <summary>Stands for the problem's folder in an archive.</summary>
    public const string Nowhere = "/model";

    private readonly Scratch scratch = new();

    public ArchivedCampaign(string name)
    {
        ZipFile.ExtractToDirectory(Path.Combine(Root, $"{name}.zip"), scratch[""]);
        Relocate(Folder, Nowhere, Model);
        Recorded = JsonNode.Parse(File.ReadAllText(scratch["recorded.json"]))!;
    }

    public static string Root { get; } = Path.Combine(Reference.Root, "tests", "Tailsplit.Actors.Tests", "Campaigns", "format-1");

    public string Folder => scratch["campaign"];

    /// <summary>The problem's folder, with the plug-in or the program.</summary>
    public string Model => scratch["model"];

    /// <summary>What the version that wrote the campaign made of it.</summary>
    public JsonNode Recorded { get; }

    /// <summary>How many calls the external program has finished since it was unpacked.</summary>
    public int Calls => Path.Combine(Model, "calls.log") is var log && File.Exists(log) ? File.ReadLines(log).Count() : 0;

    /// <summary>Edits the manifests as text, so that no version's idea of them can leak into the stored form.</summary>
    public static void Relocate(string campaign, string from, string to)
    {
        static string Entry(string folder) => $"\"directory\":{JsonSerializer.Serialize(folder)}";
        static string Checksum(string text) => Convert.ToHexStringLower(XxHash3.Hash(Encoding.UTF8.GetBytes(text)));

        var manifests = Directory.GetFiles(Path.Combine(campaign, "checkpoints"), "*-manifest.json");
        foreach (var file in manifests.Append(Path.Combine(campaign, "campaign.json")))
        {
            var text = File.ReadAllText(file);
            var before = JsonElement.Parse(text).GetProperty("manifest").GetRawText();
            var after = before.Replace(Entry(from), Entry(to), StringComparison.Ordinal);
            text = text.Replace(before, after, StringComparison.Ordinal);
            File.WriteAllText(file, text.Replace(Checksum(before), Checksum(after), StringComparison.Ordinal));
        }
    }

    /// <summary>The campaign's state as its checkpoints give it, and not as its last run wrote it down.</summary>
    public Result SumUp()
    {
        File.Delete(Path.Combine(Folder, "result.json"));
        return Simulation.Status(Folder);
    }

    public void Dispose() => scratch.Dispose();
}
