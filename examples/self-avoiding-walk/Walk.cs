using Tailsplit;

namespace Examples;

/// <summary>A simple random walk on the square lattice, until it meets itself.</summary>
public sealed class Walk : Model<Walk.Trail>
{
    // A site is x + 65536 y.
    private static readonly int[] Moves = [1, -1, 65536, -65536];

    public override IReadOnlyList<string> Outputs => ["length", "met", "distance2"];

    public override Trail Start(ModelContext context) => new([0], false);

    public override Trail Advance(Trail state, ModelContext context)
    {
        var next = state.Sites[^1] + Moves[context.Below(4)];
        return state.Sites.Contains(next) ? state with { Met = true } : new([.. state.Sites, next], false);
    }

    public override void Observe(Trail state, Span<double> outputs)
    {
        double x = (short)state.Sites[^1],
            y = (state.Sites[^1] - x) / 65536;
        outputs[0] = state.Sites.Length - 1;
        outputs[1] = state.Met ? 1 : 0;
        outputs[2] = (x * x) + (y * y);
    }

    public sealed record Trail(int[] Sites, bool Met);
}
