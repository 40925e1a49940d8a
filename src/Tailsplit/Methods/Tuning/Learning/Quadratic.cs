using System.Text;

namespace Tailsplit.Methods.Tuning.Learning;

/// <summary>One input, or the product of two, by their places among the <see cref="Inputs"/>.</summary>
internal readonly record struct Feature(int First, int? Second = null)
{
    public static Feature Product(int one, int other) => new(Math.Min(one, other), Math.Max(one, other));
}

/// <summary>A score as a weighted sum of features.</summary>
internal sealed record Quadratic((Feature Feature, double Weight)[] Terms)
{
    /// <summary>The problem's own score.</summary>
    public static Quadratic Default { get; } = new([(new Feature(0), 1)]);

    public Quadratic Plus(Quadratic change, double part) =>
        new([
            .. Terms
                .Concat(change.Terms.Select(term => (term.Feature, Weight: term.Weight * part)))
                .GroupBy(term => term.Feature, (feature, same) => (feature, same.Sum(term => term.Weight))),
        ]);

    public string ToFormula(IReadOnlyList<Input> inputs)
    {
        var text = new StringBuilder();
        foreach (var ((first, second), weight) in Terms.Where(term => term.Weight != 0))
        {
            var size = FormulaText.Round(Math.Abs(weight), FormulaText.FactorDigits);
            text.Append(
                    text.Length == 0 ? (weight < 0 ? "-" : "")
                    : weight < 0 ? " - "
                    : " + "
                )
                .Append(size == 1 ? "" : $"{FormulaText.Number(size)} * ")
                .Append(inputs[first].Text)
                .Append(
                    second is not { } other ? ""
                    : other == first ? "^2"
                    : $" * {inputs[other].Text}"
                );
        }

        return text.ToString();
    }
}
