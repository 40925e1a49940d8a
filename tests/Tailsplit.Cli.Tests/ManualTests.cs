using System.Text.RegularExpressions;
using Tailsplit.Composition;

namespace Tailsplit.Cli.Tests;

/// <summary>Every TOML block of the manual that has an <c>[event]</c> is a whole problem file, and must work as printed.</summary>
public sealed class ManualTests
{
    public static TheoryData<string, int> Blocks =>
        [
            .. Directory
                .GetFiles(Path.Combine(Reference.Root, "docs"), "*.md")
                .Select(path => Path.GetRelativePath(Reference.Root, path))
                .Append("README.md")
                .SelectMany(page => Problems(page).Select((_, block) => (page, block))),
        ];

    [Theory]
    [MemberData(nameof(Blocks))]
    public void AProblemInTheManualRuns(string page, int block)
    {
        var problem = Problem.Parse(Problems(page)[block]);
        using var run = new InlineRun(problem, 1);

        var result = run.Estimate(new MethodSettings { RelativeError = 0.2 });

        Assert.Equal(RunStatus.Done, result.Status);
        Assert.InRange(result.Estimate!.Value, double.Epsilon, 1);
    }

    /// <summary>Those with a <c>[model]</c> need the reader's own program, and the examples' checks run such problems.</summary>
    private static string[] Problems(string page) =>
        [
            .. Regex
                .Matches(File.ReadAllText(Path.Combine(Reference.Root, page)), "```toml(.*?)```", RegexOptions.Singleline)
                .Select(match => match.Groups[1].Value)
                .Where(text => Regex.IsMatch(text, @"(?m)^\[event\]") && Regex.IsMatch(text, @"(?m)^\[(random|state)[\].]")),
        ];
}
