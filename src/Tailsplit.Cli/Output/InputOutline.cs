using System.Text.Json.Nodes;
using Tailsplit.Formulas;
using Tailsplit.Specification;
using Tailsplit.Specification.Laws;

namespace Tailsplit.Cli.Output;

/// <summary>The random variables as <c>check</c> shows them, so that a wrong unit or argument is seen before a run.</summary>
internal static class InputOutline
{
    /// <summary>The first elements stand for a vector whose laws differ, since each takes a quadrature.</summary>
    private const int MostElements = 100;
    private const int MostShown = 3;

    /// <summary>The digits that the quadrature can vouch for.</summary>
    private const int Digits = 4;

    public static IEnumerable<string> Lines(ProblemSpec problem) =>
        Own(problem)
            .Select(variable =>
                $"{variable.Name}: {(variable.Size == 0 ? "" : $"{variable.Size} x ")}{variable.Law}"
                + (variable.Marginal.Sample is { } sample ? $" of {Figures.Count(sample.Length, "observation")}" : "")
                + $"{(variable.Marginal.Ends.Length > 0 ? ", truncated" : "")}{(variable.IsTied ? ", correlated" : "")}; "
                + string.Join("; ", InputSummary.Of(variable).Take(MostShown).Select(input => Describe(variable, input)))
                + (!variable.Marginal.IsShared && variable.Size > MostShown ? "; ..." : "")
            );

    public static JsonArray Json(ProblemSpec problem) =>
        [
            .. Own(problem)
                .SelectMany(
                    variable => InputSummary.Of(variable).Take(MostElements),
                    (variable, input) =>
                        new JsonObject
                        {
                            ["name"] = input.Name,
                            ["distribution"] = variable.Law,
                            ["mean"] = Finite(input.Mean),
                            ["sd"] = Finite(input.Sd),
                            ["min"] = Finite(input.Range.Low),
                            ["max"] = Finite(input.Range.High),
                        }
                ),
        ];

    private static IEnumerable<RandomVariable> Own(ProblemSpec problem) => problem.Randoms.Where(variable => !variable.IsAuxiliary);

    private static JsonValue? Finite(double value) => double.IsFinite(value) ? JsonValue.Create(value) : null;

    private static string Describe(RandomVariable variable, InputSummary input)
    {
        static string Moment(string name, double value) =>
            double.IsFinite(value) ? $"{name} {Figures.Number(value, Digits)}" : $"no finite {name}";
        static string End(double value) =>
            double.IsFinite(value) ? Place.Number(value + 0.0)
            : value < 0 ? "-inf"
            : "inf";
        return (input.Name == variable.Name ? "" : $"{input.Name} has ")
            + (variable.Marginal.IsConstant ? $"{Moment("mean", input.Mean)}, {Moment("sd", input.Sd)}" : "its arguments vary")
            + $", from {End(input.Range.Low)} to {End(input.Range.High)}";
    }
}
