using System.Globalization;
using Tailsplit.Formulas;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;
using Tailsplit.Specification;

namespace Tailsplit.Models;

/// <summary>Finds the random variable whose tail has taken a formula out of its domain, as a normal strength does under a root.</summary>
internal static class DomainFault
{
    private const string General = "Guard the formula with if(), or check the distributions' arguments.";

    /// <summary>What to do about a term that is NaN at this draw of a static problem.</summary>
    public static string Advice(ProblemSpec problem, Term term, double[] values, double[] scores)
    {
        var used = term.Parts().ToHashSet();
        var suspects = problem
            .Randoms.Where(variable => !variable.IsAuxiliary && used.Contains(variable.Value) && variable.Marginal.IsConstant)
            .SelectMany(variable => Enumerable.Range(0, variable.Length).Select(element => (Variable: variable, Element: element)))
            .OrderByDescending(each => Math.Abs(scores[each.Variable.Offset + each.Element]));

        // The culprit is the most extreme one whose return to its median makes the term a number again.
        foreach (var (variable, element) in suspects.Take(Frame.Lanes))
        {
            var (column, usual) = (variable.Offset + element, values.ToArray());
            usual[column] = variable.Marginal.Element(element).At([0])[0];
            if (!IsNaN(problem, term, usual))
            {
                var (value, isLow) = (values[column], values[column] < usual[column]);
                var bound =
                    value * usual[column] < 0 ? "0"
                    : isLow ? "low"
                    : "high";
                var tail = Portable.Exp(NormalScores.LogTail(Math.Abs(scores[column])));
                return string.Create(
                        CultureInfo.InvariantCulture,
                        $"Its law lets '{problem.Columns[column]}' be {Place.Number(value)} or {(isLow ? "less" : "more")}, "
                            + $"with probability {tail:0.#e0}. "
                    )
                    + $"If it cannot be, give it truncate = {(isLow ? $"[{bound}, inf]" : $"[-inf, {bound}]")}; if it can, "
                    + $"guard the formula with if().";
            }
        }

        return General;
    }

    private static bool IsNaN(ProblemSpec problem, Term term, double[] values)
    {
        var lowering = new Lowering(_ => double.NaN);
        foreach (var variable in problem.Randoms)
        {
            lowering.Define(variable.Value, LaneOperation.Constant(values[variable.Offset..(variable.Offset + variable.Length)]));
        }

        return lowering.Value(term).Values!.Any(double.IsNaN);
    }
}
