using Tailsplit.Actors.Campaigns;
using Tailsplit.Actors.Workers;
using Tailsplit.Composition;
using Tailsplit.Engine;
using Tailsplit.Estimation;

namespace Tailsplit.Actors.Tests;

/// <summary>Which jobs cross the network whole and which stage by stage depends on the clock, so here every one does both.</summary>
public class WireTests
{
    public static TheoryData<string> Methods => MethodCase.Names;

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task EveryPlanCommandReportAndOutcomeLosesNothingOnTheWire(string method)
    {
        var sample = MethodCase.Named(method);
        var problem = sample.Load();
        var settings = Planner.Resolve(problem);
        using var wired = new WiredTrials(problem, settings.Seed!.Value);

        var design = Stored.Design.FromBytes(Stored.Design.ToBytes(await Planner.DesignAsync(problem, settings, wired)), "design");
        var tally = new Tally(problem.Spec, settings, design);
        while (!tally.IsEnough)
        {
            tally.Add(await wired.RunAsync(new JobName(JobName.Replicates, tally.Count), design.Plan!));
        }

        Assert.Equal(sample.Expected, MethodCase.Digits(tally.ToResult(RunStatus.Done, 0)));
    }

    private static T Carry<T>(T message)
        where T : Message => (T)Wire.FromBytes(Wire.ToBytes(message))!;

    private sealed class WiredTrials(Problem problem, long seed) : ITrials, IDisposable
    {
        private readonly Dictionary<Scoring, IModel> models = [];
        private int round;

        public Task<Outcome[]> RunAsync(IReadOnlyList<Plan> plans)
        {
            var number = round++;
            return Task.WhenAll(plans.Select((plan, trial) => RunAsync(new JobName(number, trial), plan)));
        }

        public async Task<Outcome> RunAsync(JobName name, Plan plan)
        {
            plan = Carry(new RunJobs(plan, [name])).Plan;
            var model = models.GetValueOrDefault(plan.Scoring) ?? (models[plan.Scoring] = problem.CreateModel(plan.Scoring));
            var outcome = await problem.JobOf(name, plan, seed).RunAsync(new WiredHost(model));
            var sent = Carry(new JobsDone(0, [new JobResult(name, outcome)], 0)).Results[0];
            return Stored.Job.FromBytes(Stored.Job.ToBytes(sent), "job").Outcome!;
        }

        public void Dispose() => models.Values.ToList().ForEach(model => model.Dispose());
    }

    /// <summary>Keeps its shards as bytes, as a checkpoint does.</summary>
    private sealed class WiredHost(IModel model) : IShardHost
    {
        private List<byte[]> shards = [];

        public Task<ShardReport[]> RunAsync(IReadOnlyList<ShardCommand> commands)
        {
            var blocks = commands
                .Select((_, shard) => shard < shards.Count ? BlockCodec.FromBytes(shards[shard]) : new Block(model.Width, 0))
                .ToArray();
            var tasks = Carry(new RunShards(new Scoring(), [.. commands.Select(command => new ShardTask(default, [], command))])).Tasks;
            ShardReport[] reports =
            [
                .. tasks.Zip(blocks, (task, block) => task.Command.Run(model, block, TestContext.Current.CancellationToken)),
            ];
            shards = [.. blocks.Select(BlockCodec.ToBytes)];
            return Task.FromResult(Carry(new ShardsDone(0, reports, 0)).Reports);
        }

        public Task RebuildAsync(Piece[][] pieces)
        {
            Block Breed(Piece piece) =>
                Carry(new Fetch(0, 0, 0, new Source("", default, piece.Offspring)))
                    .Source.Offspring!.Breed(BlockCodec.FromBytes(shards[piece.Source]));
            shards = [.. pieces.Select(shard => Resampler.Join([.. shard.Select(Breed)]).ToBytes())];
            return Task.CompletedTask;
        }
    }
}
