using Tailsplit.Formulas;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program.Static;

/// <summary>
/// The derivative of the logarithm of the inputs' density by a parameter. Its mean over the event is d ln(p) / d parameter, so that takes
/// no call of the program.
/// </summary>
/// <remarks>
/// The density is the sources' over the Jacobian of the map from them to the inputs, which is found by differences, so laws, copulas and
/// random arguments need no formulas of their own.
/// </remarks>
internal sealed class DensitySlopes
{
    /// <summary>Each point takes a few eliminations, whose cost is the cube of this.</summary>
    private const int Widest = 200;

    /// <summary>Steps in a normal score: for the Jacobian, and for its own change, which must stand out from its error.</summary>
    private const double SourceStep = 1e-3;
    private const double OuterStep = 1e-2;

    /// <summary>A parameter's first step, as a part of its size.</summary>
    private const double ParameterStep = 1e-5;

    /// <summary>
    /// An end of a law's range moves if the flow of probability this far out is more than this part of the flow near the middle.
    /// </summary>
    private const double FarScore = 5;
    private const double EndFlow = 0.01;

    private readonly int width;
    private readonly string[] parameters;
    private readonly double[] scales;
    private readonly Rows sources;
    private readonly Rows steps;
    private readonly Dictionary<string, TermReader> maps = [];

    /// <param name="problem">The problem.</param>
    /// <param name="frame">The thread's working memory.</param>
    /// <param name="handed">The names that the program is given in its templates and arguments.</param>
    public DensitySlopes(ProblemSpec problem, Frame frame, IReadOnlySet<string> handed)
    {
        (width, parameters) = (problem.Sources, [.. problem.ScalarParameters]);
        (sources, steps) = (frame.Allocate(width), frame.Allocate(parameters.Length));
        scales = Array.ConvertAll(parameters, name => ParameterTangent.ScaleOf(problem.Parameters[name].Values![0]));
        var tangent = new ParameterTangent(problem, parameters, each =>
            each.Randoms.Select(random => random.Value).Append(each.Event.Target)
        );
        var lowering = new Lowering(leaf =>
            leaf.Fn == Fn.State ? steps.Slice(leaf.Offset) : Chance.FromNormal(sources.Slice(leaf.Offset, leaf.Length)).View(leaf.Fn)
        );
        Term[] ofEvent = [.. problem.Event.Target.Parts().Except(problem.Randoms.SelectMany(random => random.Value.Parts()))];
        var direct = ofEvent.SelectMany(part => part.Arguments).Where(argument => argument.Values is not null).ToArray();
        foreach (
            var name in parameters.Where(name =>
                width <= Widest && tangent.CanVary(name) && !handed.Contains(name) && !tangent.Moves(name, direct)
            )
        )
        {
            // An input that the parameter leaves alone is held still by its normal score, which is smooth even for a count.
            var moved = problem.Randoms.Where(random => tangent.Moves(name, random.Value.Parts())).ToArray();
            if (moved is not [] && !moved.Any(random => random.Marginal.Law.IsDiscrete))
            {
                maps[name] = new TermReader(
                    frame,
                    lowering,
                    [.. problem.Randoms.Select(random => tangent.Of(moved.Contains(random) ? random.Value : random.Score))]
                );
                if (moved.Any(random => MovesAnEnd(name, random)))
                {
                    maps.Remove(name);
                }
            }
        }
    }

    /// <summary>NaN if anything but the laws uses the parameter, or if it moves a discrete law or an end of a law's range.</summary>
    public double Mean(string parameter, double[][] points) =>
        maps.ContainsKey(parameter) ? points.Average(point => Slope(parameter, point)) : double.NaN;

    private double Slope(string parameter, double[] point)
    {
        var velocity = Velocity(parameter, point);
        var step = Math.Min(OuterStep / velocity.Max(Math.Abs), OuterStep * scales[Array.IndexOf(parameters, parameter)]);
        double LogJacobian(double by)
        {
            double[] moved = [.. point];
            Geometry.Add(moved, velocity, by);
            return Matrices.Solve(Jacobian(parameter, moved, by), new double[width]);
        }

        return -Geometry.Dot(point, velocity) - ((LogJacobian(step) - LogJacobian(-step)) / (2 * step));
    }

    /// <summary>How the sources must move with the parameter for the inputs to stay where they are.</summary>
    private double[] Velocity(string parameter, double[] point)
    {
        var step = ParameterStep * scales[Array.IndexOf(parameters, parameter)];
        var (down, up) = (Inputs(parameter, [point], -step)[0], Inputs(parameter, [point], step)[0]);
        double[] velocity = [.. down.Zip(up, (low, high) => (low - high) / (2 * step))];
        Matrices.Solve(Jacobian(parameter, point, 0), velocity);
        return velocity;
    }

    private bool MovesAnEnd(string parameter, RandomVariable random)
    {
        double Flow(double score)
        {
            var point = new double[width];
            point.AsSpan(random.Offset, random.Length).Fill(score);
            return Portable.Exp(score * score / -2) * Velocity(parameter, point).Skip(random.Offset).Take(random.Length).Max(Math.Abs);
        }

        return !(Math.Max(Flow(-FarScore), Flow(FarScore)) <= EndFlow * Math.Max(Flow(0), Math.Max(Flow(-1), Flow(1))));
    }

    private double[][] Jacobian(string parameter, double[] point, double step)
    {
        var around = new double[2 * width][];
        for (var index = 0; index < around.Length; index++)
        {
            around[index] = [.. point];
            around[index][index / 2] += index % 2 == 0 ? SourceStep : -SourceStep;
        }

        var inputs = Inputs(parameter, around, step);
        return
        [
            .. point.Select(
                (_, row) =>
                    point.Select((_, source) => (inputs[2 * source][row] - inputs[(2 * source) + 1][row]) / (2 * SourceStep)).ToArray()
            ),
        ];
    }

    private double[][] Inputs(string parameter, double[][] points, double step)
    {
        var taken = Array.ConvertAll(parameters, name => name == parameter ? step : 0);
        return maps[parameter].Run((sources, points), (steps, Array.ConvertAll(points, _ => taken)));
    }
}
