namespace Tailsplit.Engine;

/// <summary>Counts a trial's steps, and ends it before a stage that looks like passing its limit.</summary>
internal sealed class LimitedHost(IShardHost host, long limit) : IShardHost
{
    private const string CutNote = "cut short";

    private long steps;
    private long lastStage;

    public static bool WasCutShort(Outcome outcome) => outcome.Notes?.ContainsKey(CutNote) == true;

    public async Task<Outcome> RunAsync(Func<IShardHost, Task<Outcome>> trial)
    {
        try
        {
            return await trial(this);
        }
        catch (LimitReachedException)
        {
            return new Outcome
            {
                LogEstimate = double.NegativeInfinity,
                Steps = steps,
                Notes = new Dictionary<string, double[]> { [CutNote] = [] },
            };
        }
    }

    public async Task<ShardReport[]> RunAsync(IReadOnlyList<ShardCommand> commands)
    {
        var reports =
            steps + lastStage <= limit || commands is [Pull or Summarise, ..]
                ? await host.RunAsync(commands)
                : throw new LimitReachedException();
        var spent = reports.Sum(report => report.Steps + report.SpareSteps);
        (steps, lastStage) = (steps + spent, spent > 0 ? spent : lastStage);
        return reports;
    }

    public Task RebuildAsync(Piece[][] shards) => host.RebuildAsync(shards);

    private sealed class LimitReachedException : Exception;
}
