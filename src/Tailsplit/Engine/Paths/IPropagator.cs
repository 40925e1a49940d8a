using Tailsplit.Numerics;

namespace Tailsplit.Engine.Paths;

/// <summary>How a kind of process moves a block of particles. What a stage wants of them is up to a route.</summary>
internal interface IPropagator : IParticleReader
{
    PathLimit Limit { get; }

    /// <summary>Whether a path can stop at every step without slowing the others.</summary>
    bool StopsFreely { get; }

    /// <summary>Draws a first state for every particle, at this step.</summary>
    void Start(Block block, int step, StreamKey key, CancellationToken cancellation);

    /// <summary>Makes each stored state the beginning of a path: tests it, and clears its tallies and its past.</summary>
    void Restart(Block block, double recurrence);

    /// <summary>Moves each particle until the route's rule stops it, and on for as long as the route says.</summary>
    Work Walk<TRoute>(Block block, TRoute route, StreamKey key, CancellationToken cancellation)
        where TRoute : struct, IRoute;

    /// <summary>Takes the marked particles, whose paths were explored, to their first state at or above the rule's level.</summary>
    Work Rewind(Block block, StopRule rule, Marks only, CancellationToken cancellation);

    /// <summary>A particle that is in the target, in the user's own terms.</summary>
    EventDraw Describe(Block block, int index);
}
