using Tailsplit.Engine;

namespace Tailsplit.Models.Program;

/// <summary>A <see cref="ProgramTrial"/> as a campaign's job, so that it runs where the model does, once, and is billed.</summary>
internal sealed record ProgramCheck : Plan
{
    public override string Method => "check";

    public override async Task<Outcome> RunAsync(Population population)
    {
        var report = await population.RunAloneAsync(new TryProgram());
        return new Outcome
        {
            LogEstimate = 0,
            Steps = report.Steps,
            Warnings = report.Warnings,
        };
    }
}

internal sealed record TryProgram : ShardCommand
{
    public override ShardReport Run(IModel model, Block block, CancellationToken cancellation)
    {
        var trial = ProgramPropagator.Of(model).Try(cancellation);
        return new ShardReport { Steps = trial.Calls, Warnings = [.. trial.Warnings] };
    }
}
