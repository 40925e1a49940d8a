using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Tailsplit.Common;

/// <summary>
/// A stand-in for a climate campaign: a daily chain as an external program, a question with a known answer, and a budget.
/// </summary>
/// <param name="Name">What it is called on the command line.</param>
/// <param name="Days">The days of one call.</param>
/// <param name="Next">The next day, from the day before and a uniform draw.</param>
/// <param name="Question">The <c>[event]</c> table.</param>
/// <param name="Truth">The probability at a threshold.</param>
/// <param name="Threshold">The question's own.</param>
/// <param name="Budget">In calls.</param>
internal sealed record SeasonCase(
    string Name,
    int Days,
    Func<double, double, double> Next,
    string Question,
    Func<double, double> Truth,
    double Threshold,
    long Budget
)
{
    private static readonly double Memory = Math.Exp(-0.2);
    private static readonly double Noise = Math.Sqrt(1 - (Memory * Memory));

    public static IReadOnlyList<SeasonCase> All { get; } =
    [
        new(
            "hot-season",
            5,
            Weather,
            "kind = 'time-average'\ntarget = 'x >= 1.2'\nhorizon = 90",
            level => Solved.NormalTail(level / MeanSpread(90)),
            1.2,
            3_600
        ),
        new("hot-day", 1, Weather, "target = 'x >= 4.4'\nhorizon = 30", PeakChance, 4.4, 15_000),
        // Log-normal: the same days as above, seen on a scale on which they are far from normal. The program's first day starts from 1.
        new(
            "flood-day",
            1,
            (x, uniform) => Math.Exp(Weather(x == 0 ? 0 : Math.Log(x), uniform)),
            "target = 'x >= 81.45'\nhorizon = 30",
            level => PeakChance(Math.Log(level)),
            81.45,
            15_000
        ),
        // Independent exponential days, whose sum has a gamma law.
        new(
            "wet-season",
            5,
            (_, uniform) => -Math.Log(uniform),
            "kind = 'time-average'\ntarget = 'x >= 1.42'\nhorizon = 90",
            level => SpecialFunctions.GammaUpperRegularized(90, 90 * level),
            1.42,
            3_600
        ),
    ];

    public static SeasonCase Named(string name) => All.Single(each => each.Name == name);

    /// <summary>The covariance of hot-season's mean with each day, over the mean's standard deviation.</summary>
    public static double[] Loadings(int days) =>
        [.. Enumerable.Range(1, days).Select(day => Enumerable.Range(1, days).Average(other => Covariance(day, other)) / MeanSpread(days))];

    public static double MeanSpread(int days) =>
        Math.Sqrt(Enumerable.Range(1, days).Average(day => Enumerable.Range(1, days).Average(other => Covariance(day, other))));

    public ProgramTwin Twin(long seed) => new($"[process]\ndt = {Days}\n[event]\n{Question}", ProgramTwin.Rows(Days, Next)) { Seed = seed };

    private static double Weather(double x, double uniform) => (Memory * x) + Normal.InvCDF(0, Noise, uniform);

    private static double Covariance(int day, int other) => Math.Pow(Memory, Math.Abs(day - other)) - Math.Pow(Memory, day + other);

    private static double PeakChance(double level) => Solved.Passage(Memory, level / Noise, 30).Probability;
}
