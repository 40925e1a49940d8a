using CsCheck;
using Tailsplit.Engine;
using Tailsplit.Numerics;

namespace Tailsplit.Tests.Stages;

public sealed class PopulationTests
{
    [Theory]
    [InlineData(50_000, 1_000, 1e9)]
    [InlineData(50_000, 7_000, 5)]
    [InlineData(3_000, 3_000, 40)]
    [InlineData(9, 2, 3)]
    public async Task TheQuantileOverAllShardsIsExactEvenWithTies(int count, int shardSize, double distinct)
    {
        using var model = new Table(key => Math.Floor((key.Uniform() - 0.5) * distinct), _ => 1);
        using var host = new InlineShardHost(model, TestContext.Current.CancellationToken);
        var population = new Population(host, new StreamKey(1), new Recording(shardSize));
        await population.LaunchAsync(count, new Begin(), Cull.None);
        var scores = model.Seen.Select(particle => particle.Best).Order().ToArray();
        foreach (var rank in new[] { 1, 2, count / 3, count / 2, count - 1, count })
        {
            Assert.Equal(scores[rank - 1], await population.QuantileAsync(rank));
        }
    }

    [Fact]
    public void BalancedFamiliesAreWithinOneOfTheirShareHoweverTheShardsAreCut() =>
        Seeded.ForAll(
            Gen.Select(Gen.Int[1, 300], Gen.Int[1, 900], Gen.Int[1, 200], Gen.ULong),
            each =>
            {
                var (parents, children, shardSize, seed) = each;
                var (weights, families, logProbability) = Breed(parents, children, shardSize, Resampling.Balanced, seed);
                Assert.Equal(children, families.Sum());
                Assert.Equal(weights.Average(), Math.Exp(logProbability), 1e-12);
                Assert.All(weights.Zip(families), pair => Assert.Equal(children * pair.First / weights.Sum(), pair.Second, 1 - 1e-9));
            },
            count: 300
        );

    [Theory]
    [InlineData(Resampling.Balanced)]
    [InlineData(Resampling.Multinomial)]
    public void EachParentsMeanFamilyIsItsShareOfTheWeight(Resampling resampling)
    {
        const int Runs = 4000,
            Children = 7;
        var (surplus, variance) = (new double[10], new double[10]);
        for (var seed = 0UL; seed < Runs; seed++)
        {
            var (weights, families, _) = Breed(surplus.Length, Children, 4, resampling, seed);
            for (var parent = 0; parent < surplus.Length; parent++)
            {
                var difference = families[parent] - (Children * weights[parent] / weights.Sum());
                (surplus[parent], variance[parent]) = (surplus[parent] + difference, variance[parent] + (difference * difference));
            }
        }

        Assert.All(surplus.Zip(variance), pair => Assert.Equal(0, pair.First, 4 * Math.Sqrt(pair.Second)));
    }

    [Fact]
    public void ABlockComesBackFromItsBytes()
    {
        using var block = new Block(2, 3, hasPayloads: true, traced: true);
        block.Extend(3);
        var shared = new Lineage([1, 2], [9], 4, null).Then(77, 5, branched: true);
        for (var index = 0; index < 3; index++)
        {
            block.Particles[index] = new Particle
            {
                Score = index,
                Weight = 0.5,
                Key = ulong.MaxValue,
                Step = -index,
                Marks = Marks.Outside,
            };
            (block.State(index)[0], block.State(index)[1], block.Payloads![index]) = (index, double.NegativeInfinity, [(byte)index, 1]);
            block.Lineages![index] = index == 0 ? null : shared.Then((ulong)index, index, branched: false);
        }

        using var copy = BlockCodec.FromBytes(block.ToBytes());
        Assert.Equal(block.Particles.ToArray(), copy.Particles.ToArray());
        Assert.Equal(block.States.ToArray(), copy.States.ToArray());
        Assert.Equal(block.Payloads!, copy.Payloads![..3]);
        Assert.Null(copy.Lineages![0]);
        Assert.Equal(
            [(77UL, 5, true), (2UL, 2, false)],
            copy.Lineages[2]!.Segments().Select(segment => (segment.Key, segment.Steps, segment.Branched))
        );
    }

    private static (double[] Weights, int[] Families, double LogProbability) Breed(
        int parents,
        int children,
        int shardSize,
        Resampling resampling,
        ulong seed
    )
    {
        var born = 0;
        using var model = new Table(_ => born++, key => born > 1 && key.Uniform(1) < 0.4 ? 0 : key.Uniform(2));
        using var host = new InlineShardHost(model, CancellationToken.None);
        var population = new Population(host, new StreamKey(seed), new Recording(shardSize));
        population.LaunchAsync(parents, new Begin(), Cull.None).Wait();
        population.ResampleAsync(children, resampling).Wait();
        population.CullAsync(Cull.None).Wait();
        using var bred = BlockCodec.FromBytes(population.PullAsync().Result);
        var families = new int[parents];
        foreach (var child in bred.Particles)
        {
            families[(int)child.Best]++;
        }

        return ([.. model.Seen.Select(particle => particle.Weight)], families, population.LogProbability);
    }

    /// <summary>Gives each particle a score and a weight, and remembers them.</summary>
    private sealed class Table(Func<StreamKey, double> score, Func<StreamKey, double> weight) : IModel
    {
        public List<Particle> Seen { get; } = [];

        public int Width => 1;

        public bool HasPayloads => false;

        public Work Advance(Block block, Goal goal, StreamKey key, CancellationToken cancellation)
        {
            for (var index = 0; index < block.Count; index++)
            {
                (block.Particles[index].Best, block.Particles[index].Weight) = (score(key.Child(index)), weight(key.Child(index)));
                Seen.Add(block.Particles[index]);
            }

            return new Work(block.Count);
        }

        public double[] Observe(Block block) => [];

        public IReadOnlyList<EventDraw> Describe(Block block) => [];

        public void Dispose() { }
    }
}
