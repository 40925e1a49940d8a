namespace Tailsplit.Cli.Output;

/// <summary>A static result's design points and sensitivities, for the terminal.</summary>
internal static class Reliability
{
    private const int MostPoints = 4;
    private const int MostInputs = 8;
    private const int MostParameters = 20;
    private const int Digits = 4;

    public static string? Index(Result result) => result.ReliabilityIndex is { } index ? $"index {Figures.Number(index, Digits)}" : null;

    public static void AddTables(Sheet sheet, Result result)
    {
        if (result.DesignPoints?.Take(MostPoints).ToArray() is [var nearest, ..] points)
        {
            var names = nearest.Values.Keys.OrderByDescending(name =>
                points.Max(point => Math.Round(Math.Abs(point.NormalScores[name]), 2))
            );
            sheet.Table(
                ["Likeliest failure", .. points.Select((_, index) => points.Length == 1 ? "Value" : $"Region {index + 1}")],
                [
                    .. names
                        .Take(MostInputs)
                        .Select(name => (string[])[name, .. points.Select(point => Figures.Number(point.Values[name], Digits))]),
                    ["(normal distance)", .. points.Select(point => Figures.Number(point.Distance, Digits))],
                ]
            );
            sheet.Paragraph(
                nearest.Values.Count > MostInputs || result.DesignPoints.Count > MostPoints ? "The report and --json have more." : null
            );
        }

        sheet.Table(
            ["Parameter", "d ln(p) / d parameter", "95% interval"],
            (result.Sensitivities ?? new Dictionary<string, Mean>())
                .Take(MostParameters)
                .Select(each =>
                    new[] { each.Key, Figures.Estimate(each.Value.Estimate, each.Value.Interval), Figures.Range(each.Value.Interval) ?? "" }
                )
        );
    }
}
