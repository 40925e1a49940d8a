namespace Tailsplit.Actors.Tests;

/// <summary>Whatever the first release wrote, every later version must open and go on with.</summary>
public sealed class ReleasedCampaignTests
{
    public static TheoryData<string> Names =>
        [.. Directory.GetFiles(ArchivedCampaign.Root, "*.zip").Select(path => Path.GetFileNameWithoutExtension(path)).Order()];

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [MemberData(nameof(Names))]
    public async Task ACampaignOpensWithItsReplicatesAndResumesAsItDidInTheRelease(string name)
    {
        var isExternal = name.StartsWith("external", StringComparison.Ordinal);
        Assert.SkipWhen(isExternal && OperatingSystem.IsWindows(), "The model is a shell script.");
        using var campaign = new ArchivedCampaign(name);
        var recorded = campaign.Recorded;
        var status = name.EndsWith(".finished", StringComparison.Ordinal) ? RunStatus.Done : RunStatus.Stopped;
        var replicates = recorded["opened"]!["replicates"]!.AsArray().Select(value => (double)value!).ToArray();

        var (written, opened) = (Simulation.Status(campaign.Folder), campaign.SumUp());

        Assert.Equal((status, status), (written.Status, opened.Status));
        Assert.Equal(replicates, written.Replicates);
        Assert.Equal(replicates, opened.Replicates);
        Assert.DoesNotContain(opened.Warnings, warning => warning.Code == "damaged-checkpoint");

        // A plan's replicates still have the digits of the release, though pilots have changed.
        if (!name.EndsWith(".pilot", StringComparison.Ordinal))
        {
            Figures.AreKeptOrCorrected(recorded["opened"], opened);
            Figures.AreKeptOrCorrected(
                recorded["resumed"],
                await ResumeAsync(campaign, new() { Replicates = (int?)recorded["resume_to"] })
            );

            // The seed would give the same digits even if the stored calls were thrown away.
            Assert.Equal((int)recorded["calls"]!, campaign.Calls);
        }
        else
        {
            // No coarser than any of them was run to, or the resume would leave replicates out.
            var precision = isExternal ? 0.1 : 0.02;
            var resumed = await ResumeAsync(campaign, new() { RelativeError = precision });

            Assert.Equal(replicates, resumed.Replicates.Take(replicates.Length));
            Assert.Equal(RunStatus.Done, resumed.Status);
            Assert.Equal(1, resumed.Estimate!.Value / (double)recorded["answer"]!, Agreement.Tolerance(precision));
        }
    }

    [Theory]
    [InlineData("Queue", "target = 'x >= 12'\nstop = 'x <= 0'", "plug-in-struct")]
    [InlineData("Autoregression", "target = 'x >= 6'\nhorizon = 12", "plug-in-class")]
    [InlineData("Claims", "target = 'x >= 22'\nhorizon = 10", "plug-in-bytes")]
    public async Task APlugInCompiledAgainstTheReleaseLoadsAndFindsItsExactAnswer(string type, string question, string solvedIn)
    {
        const double precision = 0.03;
        using var solved = new ArchivedCampaign($"{solvedIn}.finished");
        var problem = Problem.Parse(
            $"""
            [parameters]
            rise = 0.3
            memory = [0.8, 0]
            [model]
            assembly = '{Path.Combine(ArchivedCampaign.Root, "plug-in", "Released.dll")}'
            type = '{type}'
            [event]
            {question}
            """
        );

        var result = await Simulation.RunAsync(
            problem,
            new()
            {
                Method = new() { Seed = 1, RelativeError = precision },
            },
            null,
            Token
        );

        Agreement.Holds(result, (double)solved.Recorded["answer"]!, precision);
    }

    private static Task<Result> ResumeAsync(ArchivedCampaign campaign, MethodSettings stoppingRule) =>
        Simulation.ResumeAsync(campaign.Folder, new RunOptions { Method = stoppingRule, Threads = 1 }, null, Token);
}
