namespace Tailsplit.Common;

/// <summary>The test that every estimator has to pass.</summary>
internal static class Agreement
{
    /// <summary>A precision at which a bias of 5% lies beyond four standard errors.</summary>
    public const double Tight = 0.01;

    /// <summary>A sound run lies further out than this many standard errors once in 16,000 times.</summary>
    private const double Errors = 4;

    /// <summary>How far from the truth, as a part of it, a run of this precision may lie. The truth's own error counts too.</summary>
    public static double Tolerance(double precision, double truthRelativeError = 0) => Errors * double.Hypot(precision, truthRelativeError);

    /// <summary>Passes if the run reached the precision, and its estimate is as near to the truth as that precision promises.</summary>
    /// <remarks>The test gives the precision: a run that was judged by its own error could pass by reporting a large one.</remarks>
    public static void Holds(Result result, double truth, double precision, double truthRelativeError = 0)
    {
        Assert.True(result.Status == RunStatus.Done, $"{result.Status}: {result.Message}");
        var (estimate, tolerance) = (result.Estimate!.Value, Tolerance(precision, truthRelativeError));
        Assert.True(
            Math.Abs((estimate / truth) - 1) <= tolerance,
            $"{result.Method} gave {estimate:G5}, which is not within {tolerance:P1} of the truth, {truth:G5}."
        );
        Assert.InRange(result.RelativeError!.Value, 0, precision);
    }

    public static void Holds(Result result, Reference reference, double precision) =>
        Holds(result, reference.Probability, precision, reference.RelativeError);
}
