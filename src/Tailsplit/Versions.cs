namespace Tailsplit;

/// <summary>The versions that results, checkpoints and workers are stamped with.</summary>
internal static class Versions
{
    /// <summary>Raise this with any change that can move a digit: kernels, streams, shards or methods.</summary>
    public const int Engine = 2;

    public static string Release { get; } = typeof(Versions).Assembly.GetName().Version!.ToString(3);
}
