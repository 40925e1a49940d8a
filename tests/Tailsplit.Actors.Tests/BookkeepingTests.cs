using CsCheck;
using Tailsplit.Actors.Campaigns;
using Tailsplit.Actors.Coordination;
using Tailsplit.Actors.Dispatch;
using Tailsplit.Actors.Workers;
using Tailsplit.Composition;
using Tailsplit.Engine;

namespace Tailsplit.Actors.Tests;

public class BookkeepingTests
{
    private const string Seed = "0N0XIzNsQ0O2";

    [Fact]
    public void AnyChangedByteAndAnyTruncationOfADataFileIsNoticed()
    {
        using var scratch = new Scratch();
        var path = scratch["data"];
        Gen.Select(Gen.Byte.Array[1, 40].Array[0, 4], Gen.Int[0, 1000], Gen.Byte)
            .Sample(
                (records, place, flip) =>
                {
                    using (var file = new NewFile(path))
                    {
                        Array.ForEach(records, record => file.Add(record));
                        file.Add([]);
                        file.Keep(durable: false);
                    }

                    Assert.Equal(records, Records.Read(path));
                    var bytes = File.ReadAllBytes(path);
                    bytes[place % bytes.Length] ^= flip;
                    File.WriteAllBytes(path, flip % 4 == 0 ? bytes[..(place % bytes.Length)] : bytes);
                    Assert.False(Files.Try(() => Records.Check(path)));
                },
                seed: Seed,
                iter: 300,
                threads: 1
            );
    }

    [Fact]
    public async Task ReplicatesInAnyOrderAndAnyNumberOfTimesGiveTheSameResult()
    {
        var settings = Planner.Resolve(Samples.Sum, Samples.Short);
        using var inline = new InlineRun(Samples.Sum, settings.Seed!.Value);
        var design = await Planner.DesignAsync(Samples.Sum, settings, inline);
        var results = Enumerable
            .Range(0, 15)
            .Select(index => new JobName(JobName.Replicates, index))
            .Select(job => new JobResult(job, inline.Run(Samples.Sum.JobOf(job, design.Plan!, settings.Seed.Value))))
            .ToArray();
        var expected = MethodCase.Inline(Samples.Sum, Samples.Short);

        Gen.Shuffle(results.Concat(results).ToArray())
            .Sample(
                arrivals =>
                {
                    var ledger = new Ledger(Samples.Sum, settings, settings);
                    ledger.Adopt(design);
                    Array.ForEach(arrivals, result => ledger.Add(result, needsSaving: true));
                    Assert.Equal(expected, MethodCase.Digits(ledger.ToResult(RunStatus.Done, 0)));
                    Assert.Distinct(ledger.TakeCheckpoint(0).Finished.Select(result => result.Job));
                },
                seed: Seed,
                iter: 30,
                threads: 1
            );
    }

    [Fact]
    public void ALateReplyFromAWorkerThoughtDeadIsIgnored()
    {
        var (sent, heard) = (new List<Message>(), new List<Reply>());
        var pool = new WorkerPool((_, message) => sent.Add(message));
        pool.Add([new RosterEntry { Name = "frozen", Row = new("node1", 1, 1) }], 1);
        pool.Order(pool.Nodes[0], new Export(default), heard.Add);

        pool.Remove(pool.Nodes[0]);
        pool.Settle(new Exported(((Order)sent.Single()).Ticket, [1]));

        Assert.IsType<Abandoned>(Assert.Single(heard));
    }
}
