using Tailsplit.Engine;
using Tailsplit.Formulas;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program.Static;

/// <summary>What the event's formulas say of one evaluation.</summary>
/// <param name="Point">The sources' normal scores.</param>
/// <param name="Outputs">As the program wrote them.</param>
/// <param name="Target">1, 0 or NaN.</param>
/// <param name="Score">Grows towards the target; never NaN.</param>
/// <param name="Measure">NaN if the target has none.</param>
internal sealed record Evaluation(double[] Point, double[] Outputs, double Target, double Score, double Measure);

/// <summary>The formulas on both sides of a program: from normal scores to its inputs, and from its outputs to the event.</summary>
internal sealed class InputKernels
{
    private readonly Rows sources;
    private readonly Rows outputs;
    private readonly TermReader inputs;
    private readonly TermReader verdicts;
    private readonly TermReader observed;

    public InputKernels(ProblemSpec problem, Frame frame)
    {
        (sources, outputs) = (frame.Allocate(problem.Sources), frame.Allocate(problem.Model!.Outputs.Count));
        var lowering = new Lowering(leaf =>
            leaf.Fn == Fn.State ? outputs.Slice(leaf.Offset) : Chance.FromNormal(sources.Slice(leaf.Offset, leaf.Length)).View(leaf.Fn)
        );
        inputs = new(
            frame,
            lowering,
            [.. problem.Randoms.Select(random => random.Value), .. problem.Randoms.Select(random => random.Score)]
        );
        verdicts = new(frame, lowering, [problem.Event.Target, problem.ScoreOf(null), problem.Event.Measure?.Value ?? double.NaN]);
        observed = new(frame, lowering, [.. problem.Observed.Select(each => each.Value)]);
    }

    public EventDraw[] Describe(double[][] points) =>
        Array.ConvertAll(inputs.Run((sources, points)), both => new EventDraw(null, both[..sources.Length], both[sources.Length..]));

    public Evaluation[] Judge(double[][] points, double[][] results) =>
        [
            .. verdicts
                .Run((sources, points), (outputs, results))
                .Select(
                    (said, at) =>
                        new Evaluation(points[at], results[at], said[0], double.IsNaN(said[1]) ? double.NegativeInfinity : said[1], said[2])
                ),
        ];

    public double[][] Observe(double[][] points, double[][] results) => observed.Run((sources, points), (outputs, results));
}
