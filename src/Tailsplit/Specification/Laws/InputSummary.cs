using Tailsplit.Formulas;

namespace Tailsplit.Specification.Laws;

/// <summary>One element's law in the user's units, after any truncation. Its moments are NaN if its arguments vary.</summary>
internal sealed record InputSummary(string Name, double Mean, double Sd, Bounds Range)
{
    /// <summary>One for the variable if its elements have one law, else one for each element.</summary>
    public static IEnumerable<InputSummary> Of(RandomVariable variable)
    {
        var (law, ranges) = (variable.Marginal, Bounds.Of(variable.Value.Parts())[variable.Value]);
        return EventReader
            .ElementNames(variable.Name, law.IsShared ? 0 : variable.Size)
            .Select(
                (name, element) =>
                    law.IsConstant && new Quadrature(law.Element(element)) is var moments
                        ? new InputSummary(name, moments.Mean, moments.Sd, ranges[element])
                        : new InputSummary(name, double.NaN, double.NaN, ranges[element])
            );
    }
}
