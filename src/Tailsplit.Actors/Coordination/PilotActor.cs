using Akka.Actor;
using Tailsplit.Engine;
using Tailsplit.Estimation;

namespace Tailsplit.Actors.Coordination;

/// <summary>Runs the pilot's reasoning, numbers the rounds of trials that it asks for, and hands the coordinator its design.</summary>
internal sealed class PilotActor(Func<ITrials, Task<Design?>> reasoning, CancellationToken over) : UntypedActor
{
    private int round;

    protected override void PreStart()
    {
        var trials = new Trials(Self, over);
        Task.Run(() => reasoning(trials)).PipeTo(Context.Parent, success: design => new Designed(design));
    }

    protected override void OnReceive(object message) => Context.Parent.Forward(new RunTrials(round++, (Plan[])message));

    /// <summary>Answered with the outcomes in order, or the first failure.</summary>
    public sealed record RunTrials(int Round, Plan[] Plans);

    /// <summary>Without a design, the trials were a study of their own and the run is over.</summary>
    public sealed record Designed(Design? Design);

    private sealed class Trials(IActorRef pilot, CancellationToken over) : ITrials
    {
        public Task<Outcome[]> RunAsync(IReadOnlyList<Plan> plans) => pilot.Ask<Outcome[]>(plans.ToArray(), over);
    }
}
