namespace Tailsplit.Engine;

/// <summary>Holds the shards of one replicate, on this thread or on many nodes.</summary>
/// <remarks>
/// A replicate's calls depend only on the reports that it has had. So the reports so far and the shards as they
/// stand are a whole checkpoint: run the replicate again, answer from the record, and go on with the shards.
/// </remarks>
internal interface IShardHost
{
    /// <summary>Runs command <c>i</c> on shard <c>i</c>. Shards beyond the last command are released.</summary>
    Task<ShardReport[]> RunAsync(IReadOnlyList<ShardCommand> commands);

    /// <summary>Replaces all shards: new shard <c>i</c> is the pieces of <c>shards[i]</c>, joined in order.</summary>
    Task RebuildAsync(Piece[][] shards);
}

/// <summary>Keeps every shard on the calling thread; its tasks are complete when they are returned.</summary>
internal sealed class InlineShardHost(IModel model, CancellationToken cancellation) : IShardHost, IDisposable
{
    private List<Block> blocks = [];

    public Task<ShardReport[]> RunAsync(IReadOnlyList<ShardCommand> commands)
    {
        cancellation.ThrowIfCancellationRequested();
        blocks = [.. commands.Select((_, shard) => shard < blocks.Count ? blocks[shard] : new Block(model.Width, 0))];
        return Task.FromResult<ShardReport[]>([.. commands.Select((command, shard) => command.Run(model, blocks[shard], cancellation))]);
    }

    public Task RebuildAsync(Piece[][] shards)
    {
        var (rebuilt, released) = (new List<Block>(), 0);
        foreach (var pieces in shards)
        {
            // Pieces come in source order, so the old population shrinks as the new one grows.
            for (; released < pieces[0].Source; released++)
            {
                blocks[released].Dispose();
            }

            rebuilt.Add(Resampler.Join([.. pieces.Select(piece => piece.Offspring.Breed(blocks[piece.Source]))]));
        }

        Dispose();
        blocks = rebuilt;
        return Task.CompletedTask;
    }

    public void Dispose() => blocks.ForEach(block => block.Dispose());
}
