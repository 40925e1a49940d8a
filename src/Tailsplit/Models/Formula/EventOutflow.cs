using System.Runtime.CompilerServices;
using Tailsplit.Engine.Static;
using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Formula;

/// <summary>Finds which points of the event leave it when a parameter takes a step and their sources stay as they are.</summary>
internal sealed class EventOutflow
{
    private readonly string[] parameters;
    private readonly ParameterTangent tangent;
    private readonly Rows sources;
    private readonly Rows steps;
    private readonly Rows leaves;
    private readonly Kernel kernel;

    public EventOutflow(ProblemSpec problem, Frame frame)
    {
        parameters = [.. problem.ScalarParameters];
        tangent = new ParameterTangent(problem, parameters, each => [each.Event.Target]);
        (sources, steps, leaves) = (frame.Allocate(problem.Sources), frame.Allocate(parameters.Length), frame.Allocate());
        kernel = new Kernel(frame, () =>
        {
            var lowering = new Lowering(leaf =>
                leaf.Fn == Fn.State ? steps.Slice(leaf.Offset) : Chance.FromNormal(sources.Slice(leaf.Offset, leaf.Length)).View(leaf.Fn)
            );
            return [LaneOperation.Store(leaves, lowering.Test(tangent.Of(problem.Event.Target)).Negated.AsNumber)];
        });
    }

    /// <inheritdoc cref="IStaticModel.Respond"/>
    public double[] Respond(double[] points, Perturbation[] perturbations)
    {
        var count = points.Length / sources.Length;
        var means = Array.ConvertAll(perturbations, each => tangent.CanVary(each.Parameter) ? 0 : double.NaN);
        var rows = Array.ConvertAll(perturbations, each => steps.Slice(Array.IndexOf(parameters, each.Parameter)));
        for (var first = 0; first < count; first += Frame.Lanes)
        {
            var used = Math.Min(Frame.Lanes, count - first);
            sources.PutRows(points.AsSpan(first * sources.Length, used * sources.Length));
            for (var index = 0; index < means.Length; index++)
            {
                for (var step = 0; step < perturbations[index].Steps.Length && !double.IsNaN(means[index]); step++)
                {
                    rows[index].All.Fill(perturbations[index].Steps[step]);
                    means[index] += perturbations[index].Weights[step] * Leaving(used) / count;
                }

                rows[index].All.Clear();
            }
        }

        return means;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Leaving(int lanes)
    {
        kernel.Run();
        var sum = 0.0;
        for (var lane = 0; lane < lanes; lane++)
        {
            sum += leaves[lane];
        }

        return sum;
    }
}
