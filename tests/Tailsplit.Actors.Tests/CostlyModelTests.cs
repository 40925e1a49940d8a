using Tailsplit.Models.Program;

namespace Tailsplit.Actors.Tests;

public sealed class CostlyModelTests : IDisposable
{
    /// <summary>
    /// After the pilot, a clone's first call waits until three such calls have begun, so a run that makes them one by one fails.
    /// </summary>
    private const string Rendezvous = $$"""
        case ${PWD#*/states/}:$TAILSPLIT_BRANCHED:$TAILSPLIT_TIME in
          {{Workspace.Trial}}* | *:0:* | *:0 | *:0.0) ;;
          *)
            echo >> "$here/met"
            tries=0
            until [ "$(wc -l < "$here/met")" -ge 3 ]; do
              [ $((tries += 1)) -lt 1200 ] || exit 1
              sleep 0.1
            done ;;
        esac
        """;

    private readonly ShellModel model = new();

    public void Dispose() => model.Dispose();

    [Theory]
    [InlineData("name = 'fixed-effort'\nlevels = [0.8]\nparticles = 32")]
    [InlineData("name = 'fixed-successes'\nlevels = [0.8]\nsuccesses = 8")]
    public async Task OneSmallReplicateKeepsEveryThreadInACallAfterItHasBranched(string method)
    {
        var problem = Problem.Load(
            model.Problem($"target = 'x >= 2.2'\nstop = 'x <= -0.5'\n[method]\n{method}\nreplicates = 1\nseed = 4", "retries = 0")
        );
        model.Before = Rendezvous;

        var result = await Simulation.RunAsync(problem, new RunOptions { Threads = 3 }, null, TestContext.Current.CancellationToken);

        Assert.True(File.ReadAllLines(model.PathOf("met")).Length >= 3);
        Assert.Single(result.Replicates);
    }
}
