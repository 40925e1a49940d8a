using Tailsplit.Formulas;
using Tailsplit.Methods.Tuning.Learning;

namespace Tailsplit.Methods.Tuning.Advising;

/// <summary>Puts advice into sentences, and into a <c>[method]</c> table.</summary>
internal static class AdviceText
{
    /// <summary>A longer list would not read as a sentence.</summary>
    private const int MostNamed = 8;

    /// <summary>The table replaces the file's own, so it carries over what that says about stopping and the seed.</summary>
    public static string MethodTable(string method, Forecast advised, MethodSettings file)
    {
        var split = advised.Levels.Length > 0;
        (string Key, string? Value)[] entries =
        [
            ("name", $"\"{(split ? method : "crude")}\""),
            (method == "qms" ? "times" : "levels", split ? FormulaText.List(advised.Levels) : null),
            ("splits", split && method == "fixed-splitting" ? FormulaText.List(advised.Splits) : null),
            ("relative_error", file.RelativeError is { } error ? FormulaText.Number(error) : null),
            ("replicates", file.Replicates is { } count ? FormattableString.Invariant($"{count}") : null),
            ("seed", file.Seed is { } seed ? FormattableString.Invariant($"{seed}") : null),
        ];
        return "[method]\n"
            + string.Concat(entries.Where(entry => entry.Value is not null).Select(entry => $"{entry.Key} = {entry.Value}\n"));
    }

    public static IEnumerable<string> Sentences(string method, Advice advice)
    {
        var (now, advised) = (advice.Current!, advice.Advised!);
        var (shape, noun) = (now.Variance > 0 ? now.Shape / now.Variance : 0, method == "qms" ? "splitting time" : "level");
        yield return shape < Advisor.NotableShape
            ? $"The {noun}s are well shaped: only {Percent(shape)} of the variance comes from their shape."
            : $"{Percent(shape)} of the variance comes from the {noun}s' shape: states that pass the same one differ in their "
                + $"chance of reaching the target, and no choice of {noun}s cures that.";
        if (advice.BetterImportance is { } better)
        {
            var finding = better.Gain is { } gain ? $"took {Times(gain)} less work on a fresh survey" : "did much better";
            yield return $"A learned importance {finding}. "
                + "Use it, or importance = \"learn\", and leave 'levels' and 'splits' out, since they are values of the old one. "
                + "If you keep the old one, do as follows.";
        }
        else if (shape >= Advisor.NotableShape)
        {
            yield return method == "qms"
                ? "If the run is too slow, try --method subset, which moves its particles."
                : "Only a better importance can: one that takes in whatever else makes the target likely, such as a speed, "
                    + "a slow variable or the time left.";
        }

        double[] deleted = [.. now.Levels.Except(advised.Levels)],
            added = [.. advised.Levels.Except(now.Levels)];
        if (advised.Levels.Length == 0)
        {
            yield return $"No {noun} earns its cost: the event is common enough for plain Monte Carlo.";
            yield break;
        }

        if (now.Levels.Length > 0)
        {
            yield return deleted.Length == 0
                ? $"Keep every {noun}."
                : $"Delete {Named(noun, deleted)}, for {(deleted.Length == 1 ? "it saves" : "they save")} little or nothing.";
        }

        if (added.Length > 0)
        {
            yield return $"Add {Named(noun, added)}, where fewer than one particle in nine gets through a stage.";
        }

        var ratio = now.Work / advised.Work;
        yield return (method == "fixed-splitting" ? "With the splits shared out again," : "With the table below")
            + (
                ratio > Advisor.NotableGain
                    ? $" the same precision takes {Percent(1 - (1 / ratio))} fewer model steps."
                    : " the same precision takes about as many model steps as now."
            )
            + (method == "rms" ? " rms shares out its effort by itself, so the table gives no splits." : "");
    }

    private static string Percent(double part) => FormattableString.Invariant($"{100 * part:F0}%");

    private static string Times(double ratio) => $"{Place.Number(FormulaText.Round(ratio, 2))} times";

    private static string Named(string noun, double[] levels) =>
        levels.Length > MostNamed
            ? FormattableString.Invariant($"{levels.Length} {noun}s")
            : $"the {noun}{(levels.Length == 1 ? "" : "s")} at {string.Join(", ", levels.Select(Place.Number))}";
}
