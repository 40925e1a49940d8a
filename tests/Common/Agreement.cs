namespace Tailsplit.Common;

/// <summary>The test that every estimator has to pass.</summary>
internal static class Agreement
{
    /// <summary>A precision at which a bias of 5% lies beyond four standard errors.</summary>
    public const double Tight = 0.01;

    /// <summary>Passes if the estimate is within four standard errors of the truth, the truth's own error included.</summary>
    public static void Holds(Result result, double truth, double truthRelativeError = 0)
    {
        Assert.True(result.Status == RunStatus.Done, $"{result.Status}: {result.Message}");
        var (estimate, error) = (result.Estimate!.Value, result.RelativeError!.Value);
        var allowed = 4 * double.Hypot(error * estimate / truth, truthRelativeError);
        Assert.True(
            Math.Abs((estimate / truth) - 1) <= allowed + 1e-12,
            $"{result.Method} gave {estimate:G5} with a relative error of {error:G2}; the truth is {truth:G5}."
        );
    }

    public static void Holds(Result result, Reference reference) => Holds(result, reference.Probability, reference.RelativeError);
}
