using Tailsplit.Numerics;

namespace Tailsplit.Engine;

/// <summary>Some children of one old shard, bound for a new one.</summary>
internal sealed record Piece(int Source, Offspring Offspring);

/// <summary>Works out from the shards' total weights alone which parents fill each new shard.</summary>
internal static class Resampler
{
    /// <summary>For each new shard, its pieces in slot order.</summary>
    public static Piece[][] Plan(
        IReadOnlyList<ShardReport> shards,
        int count,
        int shardSize,
        Resampling resampling,
        bool keepSurvivors,
        StreamKey key
    )
    {
        var sources = Occupied(shards);
        var sum = 0.0;
        var sums = sources.Select(shard => sum += shards[shard].Weight).ToArray();
        var families =
            resampling == Resampling.Balanced
                ? Balanced(sums, count, key.Uniform())
                : Multinomial(sums, [.. sources.Select(shard => keepSurvivors ? (int)shards[shard].Survivors : 0)], count, key);

        return Deal(shards, sources, families, shardSize);
    }

    /// <summary>The same for children that a method has chosen.</summary>
    public static Piece[][] Plan(IReadOnlyList<ShardReport> shards, Selection chosen, int shardSize)
    {
        var (sources, end) = (Occupied(shards), 0);
        var families = Array.ConvertAll(sources, shard =>
        {
            var own = end..(end += (int)shards[shard].Survivors);
            return new Offspring(chosen.Children[own].Sum(), 0, 1) { Chosen = new(chosen.Children[own], chosen.Weights[own]) };
        });
        return Deal(shards, sources, families, shardSize);
    }

    /// <summary>Joins the pieces of a new shard, and disposes of them.</summary>
    public static Block Join(IReadOnlyList<Block> pieces)
    {
        if (pieces.Count == 1)
        {
            return pieces[0];
        }

        var joined = pieces[0].Like(pieces.Sum(piece => piece.Count));
        foreach (var piece in pieces)
        {
            joined.AddAll(piece);
            piece.Dispose();
        }

        return joined;
    }

    private static Offspring[] Balanced(double[] sums, int count, double uniform)
    {
        var (families, spacing, first) = (new Offspring[sums.Length], sums[^1] / count, 0);
        for (var source = 0; source < sums.Length; source++)
        {
            var end = source == sums.Length - 1 ? count : Math.Clamp((int)Math.Ceiling((sums[source] / spacing) - uniform), first, count);
            families[source] = new Offspring(end - first, ((first + uniform) * spacing) - (source == 0 ? 0 : sums[source - 1]), spacing);
            first = end;
        }

        return families;
    }

    private static Offspring[] Multinomial(double[] sums, int[] kept, int count, StreamKey key)
    {
        var totals = kept.ToArray();
        for (var draw = kept.Sum(); draw < count; draw++)
        {
            totals[sums.Length == 1 ? 0 : Offspring.Locate(sums, key.Uniform(draw) * sums[^1])]++;
        }

        return
        [
            .. totals.Select(
                (total, source) => new Offspring(total, 0, 1) { Multinomial = key.Child(source), KeepSurvivors = kept[source] > 0 }
            ),
        ];
    }

    private static int[] Occupied(IReadOnlyList<ShardReport> shards) =>
        [.. Enumerable.Range(0, shards.Count).Where(shard => shards[shard].Survivors > 0)];

    private static Piece[][] Deal(IReadOnlyList<ShardReport> shards, int[] sources, Offspring[] families, int shardSize)
    {
        var targets = new List<Piece>[(families.Sum(family => family.Total) + shardSize - 1) / shardSize];
        for (int source = 0, slot = 0, parents = 0; source < sources.Length; parents += (int)shards[sources[source++]].Survivors)
        {
            for (int skip = 0, take; skip < families[source].Total; skip += take, slot += take)
            {
                take = Math.Min(families[source].Total - skip, shardSize - (slot % shardSize));
                var offspring = families[source] with { Skip = skip, Take = take, FirstParent = parents };
                (targets[slot / shardSize] ??= []).Add(new Piece(sources[source], offspring));
            }
        }

        return [.. targets.Select(pieces => pieces.ToArray())];
    }
}
