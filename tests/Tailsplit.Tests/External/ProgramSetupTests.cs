using Tailsplit.Composition;
using Tailsplit.Models.Program;

namespace Tailsplit.Tests.External;

/// <summary>The <c>[model]</c> table of an external program, and the trial calls of <c>check</c>.</summary>
public sealed class ProgramSetupTests : IDisposable
{
    private readonly ShellModel model = new();

    public void Dispose() => model.Dispose();

    [Theory]
    [InlineData("command = './ou model.sh'", "never a shell line")]
    [InlineData("command = []", "empty list")]
    [InlineData("command = ['sh model.sh']", "not a shell line")]
    [InlineData("command = ['./missing']", "there is no program './missing'")]
    [InlineData("command = ['./before.sh']", "chmod +x")]
    [InlineData("command = ['sh', '{sead}']", "Did you mean 'seed'?")]
    [InlineData("comand = ['sh']", "Did you mean 'command'?")]
    [InlineData("command = ['sh']\nstart = ['spin up', 'nowhere']", "there is no folder")]
    [InlineData("command = ['sh']\nstart = 'spin up'\nkeep = ['state*']", "'keep' matches none")]
    [InlineData("command = ['sh']\nkeep = ['../*']", "within a call's folder")]
    [InlineData("command = ['sh']\ntimeout = '2 weeks'", "such as \"90s\"")]
    [InlineData("command = ['sh']\ntimeout = 0", "above 0")]
    [InlineData("command = ['sh']\nretries = -1", "whole number")]
    [InlineData("command = ['sh']\n[random]\ne = { distribution = 'normal', mean = 0, sd = 1 }", "[random] would be ignored")]
    public void AMistakeIsNamedWithItsLine(string table, string cause)
    {
        var message = Assert.Throws<ProblemException>(() => Planner.Resolve(Load(table))).Message;
        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.Matches(@"p\.toml:\d+:\d+: ", message);
    }

    [Theory]
    [InlineData("'1h30m'", 5_400)]
    [InlineData("'2.5 s'", 2.5)]
    [InlineData("90", 90)]
    [InlineData("'60 * 2'", 120)]
    public void ATimeoutIsATimeOrSeconds(string text, double seconds) =>
        Assert.Equal(seconds, Load($"command = ['sh']\ntimeout = {text}").Program!.Program.Spec.Timeout!.Value.TotalSeconds);

    [Fact]
    public void AScriptIsFoundBesideTheProblemButADataFileIsNot()
    {
        model.Write("state.txt", "");
        var command = Load("command = ['sh', 'ou model.sh', 'state.txt', 4]").Program!.Program.Command;
        Assert.Equal([model.PathOf("ou model.sh"), "state.txt", "4"], command.Skip(1));
    }

    [Fact]
    public void ReturnPeriodsNeedSeveralStartsOrABurnIn()
    {
        Assert.False(Load("command = ['sh']\nstart = 'a'").Spec.StartsStationary);
        Assert.True(Load("command = ['sh']\nstart = ['a', 'b']").Spec.StartsStationary);
        Assert.True(Load("command = ['sh']\n[process]\nburn_in = 3").Spec.StartsStationary);
    }

    [Theory]
    [InlineData("", null)]
    [InlineData("TAILSPLIT_SEED=12345", "seed-ignored")]
    [InlineData("echo >> \"$here/count\"; TAILSPLIT_SEED=$(wc -l < \"$here/count\")", "not-repeatable")]
    [InlineData("echo $TAILSPLIT_SEED > outputs.txt; : > 'restart x'; exit", "no-state")]
    public void TrialCallsFindWhatWouldSpoilARun(string before, string? code)
    {
        model.Before = before;
        var trial = ProgramTrial.Run(
            Problem.Load(model.Problem("target = 'x >= 2'\nhorizon = 3")).Program!,
            TestContext.Current.CancellationToken
        );
        Assert.Equal(code, trial.Warnings.SingleOrDefault()?.Code);
    }

    [Fact]
    public void ACallIsToldItsSeedTimeAndParametersAndGetsAPrivateCopyOfItsFolders()
    {
        Directory.CreateDirectory(model.PathOf("spin up/ocean"));
        model.Write("shared", "cold\n");
        File.CreateSymbolicLink(model.PathOf("spin up/ocean/heat"), model.PathOf("shared"));
        model.Write(
            "echo.sh",
            """
            [ "$1" = "--seed=$TAILSPLIT_SEED" ] || exit 1
            echo "$2 $TAILSPLIT_TIME $3 $TAILSPLIT_DT $4 $TAILSPLIT_BRANCHED $TAILSPLIT_PARAM_Gain $(cat ocean/heat)" >> "$5/calls.log"
            echo warm > ocean/heat; echo $TAILSPLIT_SEED > outputs.txt
            """
        );
        var problem = Load(
            "command = ['sh', 'echo.sh', '--seed={seed}', '{time}', '{dt}', '{branched}', "
                + "'{problem_dir}']\nstart = 'spin up'\nkeep = ['ocean']\n"
                + "[process]\ndt = 0.1\nburn_in = 0.3\n[parameters]\nGain = '5 / 2'"
        );
        ProgramTrial.Run(problem.Program!, TestContext.Current.CancellationToken);
        Assert.Equal(["-0.3 -0.3 0.1 0.1 1 1 2.5 cold", "-0.2 -0.2 0.1 0.1 0 0 2.5 warm"], model.Calls.Distinct());
        Assert.Equal("cold\n", File.ReadAllText(model.PathOf("shared")));
    }

    private Problem Load(string table)
    {
        model.Write("p.toml", $"[event]\ntarget = 'x >= 2'\nhorizon = 3\n[model]\noutputs = ['x']\n{table}");
        return Problem.Load(model.PathOf("p.toml"));
    }
}
