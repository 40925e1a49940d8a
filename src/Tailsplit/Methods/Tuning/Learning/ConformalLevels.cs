using System.Numerics;
using Tailsplit.Engine;
using Tailsplit.Methods.Splitting.Recurrent;
using Tailsplit.Methods.Tuning.Advising;

namespace Tailsplit.Methods.Tuning.Learning;

/// <summary>
/// Surveys circular levels in the plane, and bends each by a <see cref="ConformalMap"/> of its entrances. The result is
/// only another importance, fixed before the main run, so the estimate stays unbiased.
/// </summary>
internal static class ConformalLevels
{
    /// <summary>More would follow the noise of the entrances, and cost more at every step.</summary>
    private const int Harmonics = 8;

    /// <summary>The shape changes slowly from level to level, and each curve lengthens the formula.</summary>
    private const int MostCurves = 6;

    /// <summary>Fewer give no density of angles.</summary>
    private const int FewestEntrances = 16;

    /// <summary>
    /// The map moves the entrances that were seen, but not the process, which would rush through a waist narrower than this part of the
    /// radius.
    /// </summary>
    private const double NarrowestWaist = 0.5;

    /// <summary>Circles that find this much less log probability than the default score have lost the way to the target.</summary>
    private const double MostShortfall = 2;

    /// <summary>The centre is rounded by this part of the range, so that a symmetric process gets exactly 0.</summary>
    private const int CentreParts = 25;

    /// <summary>A bend that does not fit is weakened in this many steps, down to the circle.</summary>
    private const int Strengths = 4;

    /// <summary>Many times the harmonics, so that no crossing hides between two.</summary>
    private const int CheckedAngles = 128;

    /// <summary>Curves stay this part of the radius apart, since the score divides by their gap.</summary>
    private const int ClearanceParts = 50;

    /// <summary>Rounding every coefficient by this part of the radius cannot close that gap.</summary>
    private const int CoefficientParts = 4000;

    /// <summary>Leaves the pilot with a score whose value on each bent circle is that circle's radius.</summary>
    public static async Task ShapeAsync(Surveyor surveyor, int particles)
    {
        var (pilot, centre) = (surveyor.Pilot, Centre(surveyor));
        var (x, y) = (
            FormulaText.Less(pilot.Problem.Columns[0], centre.Real),
            FormulaText.Less(pilot.Problem.Columns[1], centre.Imaginary)
        );
        var radius = $"sqrt({x}^2 + {y}^2)";
        pilot.Scoring = new Scoring(radius);
        var survey = await surveyor.RunAsync(particles, pilot.Settings.Levels?.ToArray());
        if (
            pilot.Settings.Levels is null
            && (survey?.Outcome.LogEstimate ?? double.NegativeInfinity) < surveyor.Scout.LogEstimate - MostShortfall
        )
        {
            pilot.Scoring = new Scoring();
            pilot.Findings.Warnings.Add(
                new Warning(
                    "conformal-unused",
                    $"Levels of {radius} lead away from the target, so the default importance was used instead of conformal "
                        + "levels. Try importance = \"learn\"."
                )
            );
            return;
        }

        var circles = (survey?.Stages ?? [])
            .Skip(1)
            .Zip(survey?.Outcome.Passages ?? [], (stage, passage) => (Radius: passage.At, Angles: Angles(stage, centre)))
            .Where(circle => circle.Radius > 0 && circle.Angles.Length >= FewestEntrances)
            .ToArray();
        var (every, curves) = (
            (circles.Length + MostCurves - 1) / MostCurves,
            new List<(double Level, Complex[] Series)> { (0, new Complex[Harmonics + 1]) }
        );
        foreach (var (level, angles) in circles.Where((_, index) => (circles.Length - 1 - index) % every == 0))
        {
            if (Bend(level, ConformalMap.Density(angles), curves[^1].Series) is { } series)
            {
                curves.Add((level, series));
            }
        }

        pilot.Scoring = curves.Count == 1 ? pilot.Scoring : new Scoring(Formula(curves, radius, $"atan2({y}, {x})"));
    }

    /// <summary>A steady state's mean; the origin if paths stop there; else the start.</summary>
    private static Complex Centre(Surveyor surveyor)
    {
        var problem = surveyor.Pilot.Problem;
        if (surveyor.Origins is { } origins)
        {
            using var chains = BlockCodec.FromBytes(origins.Pool.States);
            double Middle(double[] values) => FormulaText.Near(values.Average(), (values.Max() - values.Min()) / CentreParts);
            return new(Middle(BurnIn.Column(chains, 0)), Middle(BurnIn.Column(chains, 1)));
        }

        double[] start =
        [
            .. problem.States.SelectMany(state =>
                Enumerable.Range(0, state.Length).Select(element => problem.Usual(state.Start.Element(element)))
            ),
        ];
        return
            (problem.Event.Stop is { } stop && new FormulaReader(problem, stop).At([0, 0]) == 1)
            || start is not [var x, var y]
            || !double.IsFinite(x + y)
            ? 0
            : new Complex(x, y);
    }

    private static double[] Angles(SurveyStage stage, Complex centre) =>
        [
            .. Enumerable
                .Range(0, stage.Count)
                .Where(entrance => double.IsFinite(stage.Score(entrance)))
                .Select(entrance => ConformalMap.Angle(new Complex(stage.State(entrance)[0], stage.State(entrance)[1]) - centre)),
        ];

    /// <summary>
    /// The Fourier series of the bent circle's radius, bent less if it must be to go once round the centre and outside the curve before.
    /// </summary>
    private static Complex[]? Bend(double level, double[] density, Complex[] inner)
    {
        for (var strength = Strengths; strength >= 0; strength--)
        {
            if (new ConformalMap(density, strength / (double)Strengths).Radii() is not { } radii || radii.Min() < NarrowestWaist)
            {
                continue;
            }

            Complex[] series = [.. Enumerable.Range(0, Harmonics + 1).Select(order => level * ConformalMap.Coefficient(radii, order))];
            double Gap(double angle) =>
                series.Select((term, order) => ((term - inner[order]) * ConformalMap.Turn(order * angle)).Real).Sum();
            if (Enumerable.Range(0, CheckedAngles).All(point => Gap(Math.PI * point / (CheckedAngles / 2)) > level / ClearanceParts))
            {
                return series;
            }
        }

        return null;
    }

    /// <summary>Along each ray the score is linear from one curve to the next.</summary>
    private static string Formula(List<(double Level, Complex[] Series)> curves, string radius, string angle)
    {
        var (bands, angles) = (
            curves.Zip(curves.Skip(1)).ToArray(),
            $"{FormulaText.List(Enumerable.Range(0, Harmonics + 1).Select(order => (double)order))} * {angle}"
        );
        string Matrix(IEnumerable<IEnumerable<double>> rows) =>
            FormulaText.List(
                rows.Zip(bands, (row, band) =>
                    FormulaText.List(row.Select(value => FormulaText.Near(value, band.Second.Level / CoefficientParts)))
                )
            );
        string Radii(IEnumerable<IEnumerable<Complex>> series)
        {
            var real = Matrix(series.Select(row => row.Select(term => term.Real)));
            var imaginary = Matrix(series.Select(row => row.Select(term => term.Imaginary)));
            return $"(matmul({real}, cos({angles})) - matmul({imaginary}, sin({angles})))";
        }
        var (inner, widths) = (
            Radii(bands.Select(band => band.First.Series)),
            Radii(bands.Select(band => band.Second.Series.Zip(band.First.Series, Complex.Subtract)))
        );
        var rises = FormulaText.List(
            bands.Select(band => FormulaText.Round(band.Second.Level - band.First.Level, FormulaText.PlaceDigits))
        );
        var caps = FormulaText.List(bands.Select((_, band) => band == bands.Length - 1 ? double.PositiveInfinity : 1));
        return $"dot({rises}, min(max(({radius} - {inner}) / {widths}, 0), {caps}))";
    }
}
