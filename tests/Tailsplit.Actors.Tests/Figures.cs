using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Tailsplit.Estimation;

namespace Tailsplit.Actors.Tests;

/// <summary>All of a result that a seed fixes, in a form that can be kept and held against a later version.</summary>
internal static class Figures
{
    /// <summary>Leaves out times and wording, which may change with no change to the engine.</summary>
    public static JsonObject Of(Result result)
    {
        var figures = JsonNode.Parse(result.ToJson())!.AsObject();
        Array.ForEach(["format", "seconds", "version", "message"], name => figures.Remove(name));
        figures["warnings"] = string.Join(' ', result.Warnings.Select(warning => warning.Code));
        figures["sample"] = Digest(result.Sample);
        return figures;
    }

    /// <summary>Passes if every recorded figure is still there to the last digit. New figures may have joined them.</summary>
    public static void AreKept(JsonNode? recorded, Result result) => AreKept(recorded, Of(result), "result");

    /// <summary>The same for a result of the first release, but for what has been corrected since.</summary>
    /// <param name="released">Its figures.</param>
    /// <param name="result">Today's.</param>
    public static void AreKeptOrCorrected(JsonNode? released, Result result)
    {
        var recorded = released!.DeepClone().AsObject();
        if (result.ErrorSource == "binomial")
        {
            // The error bar of a count of hits, and the doubts about it, came from the replicates' spread.
            Array.ForEach(["relative_error", "interval", "error_source", "warnings"], name => recorded.Remove(name));
            recorded["curve"]!.AsArray().ToList().ForEach(point => point!.AsObject().Remove("interval"));
        }
        else if (result.Replicates.Count < Evidence.FewReplicates || result.Status == RunStatus.Stopped)
        {
            // A rough estimate flattered the saving, and a short or stopped run kept some of its doubts to itself.
            Assert.Subset(
                result.Warnings.Select(warning => warning.Code).Append("").ToHashSet(),
                ((string)recorded["warnings"]!).Split(' ').ToHashSet()
            );
            Array.ForEach(["saving", "warnings"], name => recorded.Remove(name));
        }

        AreKept(recorded, result);
    }

    private static void AreKept(JsonNode? recorded, JsonNode? found, string path)
    {
        switch (recorded, found)
        {
            case (JsonObject old, JsonObject now):
                old.ToList().ForEach(member => AreKept(member.Value, now[member.Key], $"{path}.{member.Key}"));
                break;
            case (JsonArray old, JsonArray now) when old.Count == now.Count:
                old.Index().ToList().ForEach(each => AreKept(each.Item, now[each.Index], $"{path}[{each.Index}]"));
                break;
            default:
                Assert.True(JsonNode.DeepEquals(recorded, found), $"{path} was {Text(recorded)}, and is now {Text(found)}.");
                break;
        }
    }

    private static string Text(JsonNode? node) => node?.ToJsonString() ?? "null";

    private static string Digest(EventSample sample)
    {
        var states = sample.States.SelectMany(state => state.Values.Concat([state.Replicate, state.Weight, state.Time ?? 0]));
        var paths = sample.Paths.SelectMany(path =>
            path.Values.SelectMany(row => row).Concat([path.Replicate, path.Weight, .. path.Times, .. path.Measure])
        );
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var bytes = new byte[sizeof(double)];
        foreach (var number in states.Concat(paths))
        {
            BinaryPrimitives.WriteDoubleLittleEndian(bytes, number);
            hash.AppendData(bytes);
        }

        return $"{sample.States.Count} states, {sample.Paths.Count} paths, {Convert.ToHexStringLower(hash.GetHashAndReset())[..16]}";
    }
}
