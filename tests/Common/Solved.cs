using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Tailsplit.Common;

/// <summary>A small problem whose answer is worked out here, without simulation.</summary>
/// <param name="Text">The problem file.</param>
/// <param name="Probability">The exact answer.</param>
internal sealed record Solved(string Text, double Probability)
{
    private const double PapersStep = 0.01;

    public Problem Load() => Problem.Parse(Text);

    /// <summary>The same problem with one more line in <c>[event]</c>, which always comes last.</summary>
    public Solved With(string line) => this with { Text = $"{Text}\n{line}" };

    public static double NormalTail(double z) => SpecialFunctions.Erfc(z / Math.Sqrt(2)) / 2;

    public static Solved Static(string variables, string target, double probability) =>
        new($"[random]\n{variables}\n[event]\ntarget = '{target}'", probability);

    public static Solved Normals(int size, string target, double probability) =>
        Static($"x = {{ distribution = 'normal', mean = 0, sd = 1, size = {size} }}", target, probability);

    /// <summary>The left tail of a sum of exponential variables.</summary>
    public static Solved Erlang(int size, double limit) =>
        Static(
            $"x = {{ distribution = 'exponential', rate = 1, size = {size} }}",
            $"sum(x) <= {limit}",
            SpecialFunctions.GammaLowerRegularized(size, limit)
        );

    /// <summary>A normal vector far from the origin, which is not monotone.</summary>
    public static Solved Shell(int size, double limit) =>
        Normals(size, $"sum(x^2) >= {limit}", SpecialFunctions.GammaUpperRegularized(size / 2.0, limit / 2));

    /// <summary>
    /// A walk that rises by a jump or falls by 1, from a start drawn evenly from 1 to <paramref name="starts"/>, reaches the top before 0.
    /// </summary>
    public static Solved Ruin(int top, double rise = 0.3, int jump = 1, int starts = 1, double unit = 1)
    {
        var moves = Matrix<double>.Build.Dense(top - 1, top - 1, (from, to) => from == to ? 1
            : to == from + jump ? -rise
            : to == from - 1 ? rise - 1
            : 0);
        var chances = moves.Solve(Vector<double>.Build.Dense(top - 1, from => from + 1 + jump >= top ? rise : 0));
        var comparison = unit > 0 ? (Up: ">=", Down: "<=") : (Up: "<=", Down: ">=");
        return new(
            $$"""
            [random]
            up = { distribution = 'bernoulli', p = {{rise}} }
            {{(starts > 1 ? $"u = {{ distribution = 'uniform', min = 1, max = {starts + 1} }}" : "")}}
            [state]
            x = { start = '{{unit}} * {{(starts > 1 ? "floor(u)" : "1")}}', next = 'x + {{unit}} * ({{jump + 1}} * up - 1)' }
            [event]
            target = 'x {{comparison.Up}} {{(top - 0.5) * unit}}'
            stop = 'x {{comparison.Down}} {{0.5 * unit}}'
            """,
            Enumerable.Range(0, starts).Average(start => chances.ElementAtOrDefault(start) + (start >= top - 1 ? 1 : 0))
        );
    }

    /// <summary>
    /// x becomes memory x + normal noise + a sine of the time, from 0, and reaches the level within the horizon. By quadrature.
    /// </summary>
    public static Solved Passage(double memory, double level, int horizon, double forcing = 0)
    {
        var bottom = -12 - (forcing / (1 - memory));
        var rule = new MathNet.Numerics.Integration.GaussLegendreRule(bottom, level, 128);
        var (points, mass, passed) = (new[] { 0.0 }, new[] { 1.0 }, 0.0);
        for (var step = 0; step < horizon; step++)
        {
            var (means, before) = (points.Select(point => (memory * point) + (forcing * Math.Sin(step / 2.0))).ToArray(), mass);
            passed += means.Zip(before, (mean, weight) => weight * NormalTail(level - mean)).Sum();
            (points, mass) = (
                rule.Abscissas,
                [
                    .. rule.Abscissas.Zip(rule.Weights, (to, width) =>
                        width * means.Zip(before, (mean, weight) => weight * Normal.PDF(mean, 1, to)).Sum()
                    ),
                ]
            );
        }

        return new(
            $"{Autoregression(memory, push: forcing == 0 ? "" : $" + {forcing} * sin(t / 2)")}\n[event]\ntarget = 'x >= {level}'\n"
                + $"horizon = {horizon}",
            passed
        );
    }

    /// <summary>Either of two such processes reaches its own level within ten steps.</summary>
    public static Solved EitherPassage((double Memory, double Level) x, (double Memory, double Level) y) =>
        new(
            $"{Pair(x.Memory, y.Memory)}\n[event]\ntarget = 'x >= {x.Level} or y >= {y.Level}'\nhorizon = 10",
            1 - ((1 - Passage(x.Memory, x.Level, 10).Probability) * (1 - Passage(y.Memory, y.Level, 10).Probability))
        );

    /// <summary>
    /// In the steady state, either such a process or plain noise lies this many standard deviations out. Only the first gives notice.
    /// </summary>
    public static Solved SteadyOrSudden(double deviations) =>
        new(
            $"{Pair(0.96, 0)}\n[event]\nkind = 'steady-state'\ntarget = '0.28 * x >= {deviations} or y >= {deviations}'",
            NormalTail(deviations) * (2 - NormalTail(deviations))
        );

    /// <summary>
    /// The same process lies this many standard deviations out, in its steady state; below its mean if they are negative.
    /// </summary>
    public static Solved Steady(double memory, double deviations, double start = 0, double unit = 1) =>
        new(
            $"{Autoregression(memory, start, unit)}\n[event]\nkind = 'steady-state'\ntarget = 'x {(deviations < 0 ? "<=" : ">=")} "
                + $"{deviations * unit / Math.Sqrt(1 - (memory * memory))}'",
            NormalTail(Math.Abs(deviations))
        );

    /// <summary>Its mean over the horizon lies this many of its own standard deviations out.</summary>
    public static Solved Average(double memory, double deviations, int horizon)
    {
        var spread =
            Math.Sqrt(Enumerable.Range(1, horizon).Sum(left => Math.Pow((1 - Math.Pow(memory, left)) / (1 - memory), 2))) / horizon;
        return new(
            $"{Autoregression(memory)}\n[event]\nkind = 'time-average'\ntarget = 'x >= {deviations * spread}'\nhorizon = {horizon}",
            NormalTail(deviations)
        );
    }

    /// <summary>A Metropolis walk on the whole numbers, whose steady state is exp(-energy), is at or above the level.</summary>
    public static Solved Wells(string formula, Func<double, double> energy, int start, int level)
    {
        var sites = Enumerable.Range(-200, 401).ToArray();
        return new(
            $$"""
            [random]
            up = { distribution = 'bernoulli', p = 0.5 }
            e = { distribution = 'exponential', rate = 1 }
            [let]
            y = 'x + 2 * up - 1'
            [state]
            x = { start = {{start}}, next = 'if(({{formula.Replace('#', 'y')}}) - ({{formula.Replace('#', 'x')}}) <= e, y, x)' }
            [event]
            kind = 'steady-state'
            target = 'x >= {{level}}'
            """,
            sites.Where(site => site >= level).Sum(site => Math.Exp(-energy(site))) / sites.Sum(site => Math.Exp(-energy(site)))
        );
    }

    /// <summary>Two wells at -5 and 5 with a barrier of this height between them; the walk starts in the lower one.</summary>
    public static Solved TwoWells(double barrier, int level) =>
        Wells($"{barrier} * (#^2 / 25 - 1)^2", x => barrier * Math.Pow((x * x / 25) - 1, 2), -5, level);

    /// <summary>The Euler chain of an Ornstein-Uhlenbeck process on a line, at the level of this probability.</summary>
    public static Solved Line(double probability) =>
        new(
            $"[process]\ndt = {PapersStep}\n[state]\nx = {{ start = 0, drift = '-x', noise = 1 }}\n[event]\nkind = 'steady-state'\n"
                + $"target = 'x >= {-Normal.InvCDF(0, 1 / Math.Sqrt(2 - PapersStep), probability)}'",
            probability
        );

    /// <summary>The Euler chain of a spiralling Ornstein-Uhlenbeck process, at the level of this probability.</summary>
    public static Solved Spiral(double theta, double probability, double dt = PapersStep)
    {
        var variance = dt / (1 - Math.Pow(1 - dt, 2) - Math.Pow(theta * dt, 2));
        return new(
            $$"""
            [process]
            dt = {{dt}}
            [state]
            x = { start = 0, drift = '-x - {{theta}} * y', noise = 1 }
            y = { start = 0, drift = '{{theta}} * x - y', noise = 1 }
            [event]
            kind = 'steady-state'
            target = 'x >= {{-Normal.InvCDF(0, Math.Sqrt(variance), probability)}}'
            """,
            probability
        );
    }

    private static string Pair(double first, double second) =>
        $"[random]\nz = {{ distribution = 'normal', mean = 0, sd = 1, size = 2 }}\n[state]\nx = {{ start = 0, "
        + $"next = '{first} * x + z[1]' }}\ny = {{ start = 0, next = '{second} * y + z[2]' }}";

    private static string Autoregression(double memory, double start = 0, double unit = 1, string push = "") =>
        $"[random]\nz = {{ distribution = 'normal', mean = 0, sd = {unit} }}\n[state]\nx = {{ start = '{start}', "
        + $"next = '{memory} * x + z{push}' }}";
}
