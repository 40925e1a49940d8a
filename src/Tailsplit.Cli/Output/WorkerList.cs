using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Tailsplit.Actors;
using Tailsplit.Actors.Campaigns;

namespace Tailsplit.Cli.Output;

/// <summary>What <c>status</c> says about a cluster's workers. It says nothing about a campaign that ran without one.</summary>
internal static class WorkerList
{
    public static string Of(WorkerTable? table, bool hasColour)
    {
        var (culture, rows) = (CultureInfo.InvariantCulture, table?.Workers ?? []);
        var makesCalls = rows.Any(row => row.Calls > 0);
        return new Sheet(hasColour)
            .Table(
                ["Worker", "State", makesCalls ? "Calls" : "Tasks", "Busy", "Failures", "Last heard, UTC"],
                rows.Select(row =>
                    new[]
                    {
                        $"{row.Host} ({row.Process})",
                        row.State == WorkerState.SetAside ? "set aside" : row.State.ToString().ToLowerInvariant(),
                        (makesCalls ? row.Calls : row.Tasks).ToString(culture),
                        Logs.Span(TimeSpan.FromSeconds(Math.Round(row.Seconds))),
                        (row.Failures + row.Losses).ToString(culture),
                        row.LastHeard.ToString("MMM d HH:mm:ss", culture),
                    }
                )
            )
            .ToString();
    }

    /// <summary>A result's JSON with the table's fields after its own.</summary>
    public static string AddTo(string json, WorkerTable? table)
    {
        if (table is null)
        {
            return json;
        }

        var all = JsonNode.Parse(json)!.AsObject();
        foreach (var (name, value) in JsonSerializer.SerializeToNode(table, WorkerJson.Default.WorkerTable)!.AsObject())
        {
            all[name] = value?.DeepClone();
        }

        return all.ToJsonString(WorkerJson.Default.Options);
    }
}
