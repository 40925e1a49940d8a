using Serilog.Core;
using Tailsplit.Actors.Dispatch;
using Tailsplit.Actors.Workers;
using Tailsplit.Engine;

namespace Tailsplit.Actors.Tests;

/// <summary>Which workers get work, on a clock that the test turns.</summary>
public sealed class RosterTests
{
    private static readonly WorkName Call = new(new JobName(JobName.Replicates, 0), 1, 5);
    private readonly List<JobResult> condemned = [];
    private readonly Roster roster;
    private readonly Retries retries;
    private TimeSpan now;

    public RosterTests()
    {
        roster = new Roster(Logger.None, () => now);
        retries = new Retries(roster, Logger.None, condemned.Add) { IsOn = true };
    }

    private string[] Trusted => [.. roster.Trusted.Select(entry => entry.Name).Order(StringComparer.Ordinal)];

    [Fact]
    public void NodesThatFailOnDifferentCallsAreSetAsideAndNothingIsCondemned()
    {
        Join("a", "b", "c", "d");
        Fail("a", Call);
        Fail("b", Call with { Shard = 6 });
        Fail("c", Call with { Stage = 2 });

        retries.Review(nobodyIsLeft: false);

        Assert.Empty(condemned);
        Assert.Equal(["d"], Trusted);
        now += TimeSpan.FromMinutes(10);
        Assert.Equal(["a", "b", "c", "d"], Trusted);
    }

    [Fact]
    public void ACallThatFailsOnThreeHostsIsCondemnedAndTheHostsAreCleared()
    {
        Join("a", "b", "c", "d");
        roster.Credit(new Mail("b", "", new CallTried(null)));
        Array.ForEach(["a", "b", "c"], name => Fail(name, Call));

        retries.Review(nobodyIsLeft: false);

        Assert.Equal("failed at b\nIt failed on a, b, c.", Assert.Single(condemned).Fault!.Message);
        Assert.Equal(["a", "b", "c", "d"], Trusted);
    }

    [Fact]
    public void AWorkerSetAsideOverOtherWorkIsAskedBeforeACallIsCondemned()
    {
        Join("a", "b");
        Fail("a", Call);
        Fail("b", Call with { Shard = 6 });

        retries.Review(nobodyIsLeft: true);

        Assert.Empty(condemned);
        Assert.Equal(["b"], Trusted);
        Fail("b", Call);
        retries.Review(nobodyIsLeft: true);
        Assert.Single(condemned);
    }

    [Fact]
    public void AHostThatKeepsDroppingOutWaitsLongerEachTimeUntilItHasBeenSteady()
    {
        int SecondsUntilTrusted(TimeSpan lasting)
        {
            Join("a");
            var seconds = 0;
            for (; Trusted.Length == 0; seconds++)
            {
                now += TimeSpan.FromSeconds(1);
            }

            now += lasting;
            roster.Remove("a", isLost: true);
            return seconds;
        }

        int[] minutes = [1, 1, 1, 1, 11, 1];

        Assert.Equal([0, 0, 15, 30, 60, 0], minutes.Select(each => SecondsUntilTrusted(TimeSpan.FromMinutes(each))).ToArray());
        Assert.Equal(6, Assert.Single(roster.ToTable(new WorkerPool((_, _) => { })).Workers).Losses);
    }

    [Theory]
    [InlineData(2, "a:2 | b:2 | c:2")]
    [InlineData(3, "a:3 | b:2 c:1")]
    [InlineData(6, "a:4 b:2")]
    [InlineData(7, "a:3 b:2 c:2")]
    [InlineData(9, "")]
    public void WorkersTooSmallForACallMakeItTogether(int cores, string expected)
    {
        Join("b", "c");
        roster.Join("a", "", new Ready(4, "a", 1));

        var teams = Teams
            .Form(roster.Trusted, cores)
            .Select(team => Teams.Share(team, cores).Select(share => $"{share.Host}:{share.Cores}"));

        Assert.Equal(expected, string.Join(" | ", teams.Select(team => string.Join(' ', team))));
    }

    private void Join(params string[] names) => Array.ForEach(names, name => roster.Join(name, "", new Ready(2, name, 1)));

    private void Fail(string name, WorkName work) =>
        Assert.True(retries.TryElsewhere(new PoolNode([roster[name]!], 1), work, new Fault($"failed at {name}")));
}
