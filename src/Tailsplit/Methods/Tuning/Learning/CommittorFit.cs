using Tailsplit.Methods.Tuning.Advising;

namespace Tailsplit.Methods.Tuning.Learning;

/// <summary>
/// Fits what the score misses about the chance of reaching the target, by adding features while the survey clearly asks for them.
/// </summary>
internal sealed class CommittorFit
{
    /// <summary>Over three standard errors, squared, since the best of many candidates is taken.</summary>
    private const double EnoughEvidence = 10;

    /// <summary>The score is worked out at every step, so it must stay cheap.</summary>
    private const int MostFeatures = 32;

    /// <summary>One survey sees only the present levels; later ones can add more.</summary>
    private const int MostNewFeatures = 12;

    /// <summary>The number of products grows as the square of this.</summary>
    private const int MostInputsForAllProducts = 12;

    /// <summary>The old features start from no weight, and must settle before any new one is judged.</summary>
    private const int FirstNewtonSteps = 4;

    /// <summary>One new feature moves the fit only a little.</summary>
    private const int NewtonStepsPerFeature = 3;

    /// <summary>The last weights are the ones that are kept.</summary>
    private const int LastNewtonSteps = 6;

    /// <summary>A smaller change in log committor is within a survey's noise.</summary>
    private const double SettledMove = 0.1;

    /// <summary>The lowest part of the levels, where the score's slope says little about the rest.</summary>
    private const double DitheringShare = 0.3;

    /// <summary>A product grows faster than an input beyond the states that were seen.</summary>
    private const double ProductHandicap = 0.7;

    /// <summary>A feature that varies less is a constant with rounding errors.</summary>
    private const double LeastRelativeSpread = 1e-9;

    private readonly LevelSurvey survey;
    private readonly (int Level, int Entrance)[] rows;
    private readonly double[][] inputs;
    private readonly List<(Feature Feature, double Spread)> chosen = [];
    private readonly LevelRegression regression;
    private readonly int[] repeats;
    private readonly double slope;

    /// <param name="survey">With at least one stage.</param>
    /// <param name="inputs">What features are made of.</param>
    /// <param name="score">The score that the survey ran on.</param>
    public CommittorFit(LevelSurvey survey, IReadOnlyList<Input> inputs, Quadratic score)
    {
        (this.survey, slope, repeats) = (
            survey,
            Slope(survey),
            [.. Enumerable.Range(0, inputs.Count).Where(input => inputs[input].RepeatsScore)]
        );
        var stages = survey.Stages;
        rows =
        [
            .. stages.SelectMany(
                (stage, level) =>
                    Enumerable
                        .Range(0, stage.Count)
                        .Where(entrance => Math.Abs(stage.Score(entrance)) < Inputs.Huge)
                        .Select(entrance => (level, entrance))
            ),
        ];
        this.inputs = [.. inputs.Select(input => Array.ConvertAll(rows, row => input.Read(stages[row.Level], row.Entrance)))];
        var levels = rows.ToLookup(row => row.Level, row => slope * stages[row.Level].Score(row.Entrance));
        var first = 0;
        regression = new LevelRegression(
            [0, .. levels.Select(level => first += level.Count())],
            [.. levels.SelectMany(level => level.Average() is var mean ? level.Select(value => value - mean) : [])],
            Array.ConvertAll(rows, row => (double)stages[row.Level].Children[row.Entrance])
        );
        if (rows.Length == 0 || inputs.Count == 0)
        {
            return;
        }

        foreach (var (feature, _) in score == Quadratic.Default ? [] : score.Terms)
        {
            Choose(feature);
        }

        Settle(FirstNewtonSteps);
        for (var added = 0; added < MostNewFeatures && chosen.Count < MostFeatures && MostWanted() is { } feature; added++)
        {
            Choose(feature);
            Settle(NewtonStepsPerFeature);
        }

        Settle(LastNewtonSteps);
    }

    /// <summary>What to add to the score.</summary>
    public Quadratic Change => new([.. chosen.Zip(regression.Weights, (each, weight) => (each.Feature, weight / each.Spread / slope))]);

    /// <summary>The fitted committors, level by level and up to a factor for each; NaN for a state that is in the target already.</summary>
    public double[][] Guesses
    {
        get
        {
            double[][] guesses = [.. survey.Stages.Select(stage => Enumerable.Repeat(double.NaN, stage.Count).ToArray())];
            foreach (var (row, mean) in rows.Zip(regression.Means))
            {
                guesses[row.Level][row.Entrance] = mean;
            }

            return guesses;
        }
    }

    /// <summary>
    /// The log committor per unit of score. The lowest levels are left out: there paths only dither at the edge of where they end.
    /// </summary>
    private static double Slope(LevelSurvey survey)
    {
        var passages = survey.Outcome.Passages.Where(passage => double.IsFinite(passage.At + passage.LogProbability)).ToArray();
        var (low, high) =
            passages.Length < 2
                ? default
                : (passages[Math.Min((int)(passages.Length * DitheringShare), passages.Length - 2)], passages[^1]);
        return (low?.LogProbability - high?.LogProbability) / (high?.At - low?.At) is > 0 and < double.PositiveInfinity and var slope
                ? slope
            : survey.Stages is [var start, var next, ..] && Math.Abs(next.Score(0) - start.Score(0)) is > 0 and < Inputs.Huge and var rise
                ? 1 / rise
            : 1;
    }

    private void Settle(int mostSteps)
    {
        for (var (step, moved) = (0, 1.0); step < mostSteps && moved > SettledMove; step++)
        {
            var observed = survey.Committors(Guesses, LevelSurvey.UsualTrust).Observed;
            moved = regression.Improve(Array.ConvertAll(rows, row => observed[row.Level][row.Entrance]));
        }
    }

    private void Choose(Feature feature)
    {
        if (Standardised(feature) is var (values, spread))
        {
            chosen.Add((feature, spread));
            regression.Add(values);
        }
    }

    private Feature? MostWanted()
    {
        // Input 0 may be infinite, so it enters no product. With many inputs, products wait until their factors have proved useful.
        var all = Enumerable.Range(1, inputs.Length - 1).ToArray();
        var useful = chosen
            .SelectMany(each => new[] { each.Feature.First, each.Feature.Second ?? 0 })
            .Where(input => input > 0)
            .Distinct()
            .Take(MostInputsForAllProducts)
            .ToArray();
        var factors = all.Length <= MostInputsForAllProducts ? all : [.. useful.Union(repeats)];
        var candidates = all.Except(repeats)
            .Prepend(0)
            .Select(input => new Feature(input))
            .Union(all.Select(input => Feature.Product(input, input)))
            .Union(factors.SelectMany(one => factors.Select(other => Feature.Product(one, other))))
            .Except(chosen.Select(each => each.Feature));

        // A product has to be clearly better than a single input, which is safer beyond the states that were seen.
        return candidates
            .Select(feature =>
                (Feature: (Feature?)feature, Evidence: Standardised(feature) is var (values, _) ? regression.Evidence(values) : 0)
            )
            .Where(each => each.Evidence >= EnoughEvidence)
            .DefaultIfEmpty()
            .MaxBy(each => each.Evidence * (each.Feature?.Second is null ? 1 : ProductHandicap))
            .Feature;
    }

    private (double[] Values, double Spread)? Standardised(Feature feature)
    {
        var (first, second) = (inputs[feature.First], feature.Second is { } other ? inputs[other] : null);
        var (values, mean, squares) = (new double[rows.Length], 0.0, 0.0);
        for (var row = 0; row < values.Length; row++)
        {
            mean += values[row] = first[row] * (second?[row] ?? 1);
        }

        mean /= values.Length;
        foreach (ref var value in values.AsSpan())
        {
            value -= mean;
            squares += value * value;
        }

        var spread = Math.Sqrt(squares / values.Length);
        foreach (ref var value in values.AsSpan())
        {
            value /= spread;
        }

        return double.IsNormal(spread) && spread > LeastRelativeSpread * Math.Abs(mean) ? (values, spread) : null;
    }
}
