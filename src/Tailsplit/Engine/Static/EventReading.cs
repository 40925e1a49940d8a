using Tailsplit.Numerics;

namespace Tailsplit.Engine.Static;

/// <summary>Carries out an <see cref="EventStudy"/> on one shard's particles in the event.</summary>
internal static class EventReading
{
    /// <summary>Later replicates skip the study, so that a long run spends next to nothing on it.</summary>
    public const int StudiedReplicates = 256;

    /// <summary>The parameters share this many points, within the bounds below, so that they stay a small part of a replicate.</summary>
    private const int SharedPoints = 4_096;
    private const int FewestPoints = 128;
    private const int MostPoints = 1_024;

    /// <summary>Each perturbation's sum over the particles' weights.</summary>
    public static double[] Sums(this EventStudy study, IModel model, Block hits, double weight, StreamKey key)
    {
        if (hits.Count == 0 || study.Perturbations is [])
        {
            return new double[study.Perturbations.Length];
        }

        var most = Math.Clamp(SharedPoints / study.Perturbations.DistinctBy(each => each.Parameter).Count(), FewestPoints, MostPoints);
        using var sample = Offspring.Balanced(Math.Min(hits.Count, most), weight, key.Uniform(1)).Breed(hits);
        var points = ((IStaticModel)model).Points(sample, key.Child(-1));
        return Array.ConvertAll(((IStaticModel)model).Respond(points, study.Perturbations), mean => mean * weight);
    }

    /// <summary>Each point's values are its sources' normal scores, and then its measure.</summary>
    public static EventDraw[] Points(IModel model, Block sample, StreamKey key) =>
        [
            .. ((IStaticModel)model)
                .Points(sample, key.Child(-1))
                .Chunk(model.Width)
                .Select((point, index) => new EventDraw(null, [.. point, sample.Particles[index].Reach])),
        ];
}
