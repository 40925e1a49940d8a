using System.Xml.Linq;
using Tailsplit.Estimation;

namespace Tailsplit.Reports.Tests;

public class MemberTests
{
    /// <summary>Two siblings in the event and a stranger outside it.</summary>
    private static readonly Result Ensemble = Results.Bare with
    {
        Method = "ensemble",
        Levels = [new(5, 1), new(10, 0.5)],
        Members =
        [
            new(0, 0, 0.001, true, [5, 10], [1, 4], [new(5, 0, "history/a"), new(10, 2, "history/b")], 5),
            new(0, 1, 0.996, false, [5, 10], [0, 1], [new(5, 1, "history/c"), new(10, 3, "=d")], 5),
            new(0, 2, 0.003, true, [5, 10], [1, 5], [new(5, 0, "history/a"), new(10, 4, "history/e")], 5),
        ],
    };

    [Fact]
    public void MembersHaveARowForEachCall()
    {
        using var report = new WrittenReport(Ensemble);
        Assert.Equal(
            [
                "replicate,member,weight,in_event,time,folder",
                "0,0,0.001,1,5,history/a",
                "0,0,0.001,1,10,history/b",
                "0,1,0.996,0,5,history/c",
                "0,1,0.996,0,10,./=d",
                "0,2,0.003,1,5,history/a",
                "0,2,0.003,1,10,history/e",
            ],
            File.ReadAllLines(report.PathOf("members.csv"))
        );
    }

    [Fact]
    public void EveryMemberIsDrawnAndAHeavierOneIsDarker()
    {
        using var report = new WrittenReport(Ensemble);
        var opacities = Lines(report["member-paths"], "0.8")
            .Select(line => line.Attribute("style")!.Value.Split("stroke-opacity:")[1])
            .ToArray();
        Assert.Equal(3, opacities.Length);
        Assert.True(string.CompareOrdinal(opacities[1], opacities[2]) < 0, string.Join(' ', opacities));
    }

    [Fact]
    public void SiblingsForkFromOnePoint()
    {
        using var report = new WrittenReport(Ensemble);
        var lines = Lines(report["ancestry"], "0.6").Select(line => line.Attribute("points")!.Value.Split(' ')).ToArray();
        Assert.Equal((3, 2, 3), (lines.Length, lines.DistinctBy(line => line[0]).Count(), lines.DistinctBy(line => line[^1]).Count()));
        Assert.Contains("The 2 in the event come from 1 of the first paths", report["ancestry"].Value, StringComparison.Ordinal);
        Assert.Equal("Splitting times", report["levels"].Element("h2")!.Value);
    }

    [Fact]
    public void AControlRunIsOnBothFiguresAndInItsExport()
    {
        var point = new ControlPoint(5, new(2, 0.05, new(0.02, 0.11), 200, new(90, 500)));
        var result = Results.Bare with { Curve = [new(1, 0.5, null, 20, null), new(2, 0.04, null, 250, null)] };
        using var report = new WrittenReport(result);
        Report.Write(
            result,
            WrittenReport.Provenance,
            report.Folder,
            new ControlCurve("<a>.txt", 100, 1, point, [point], [new("control-dependent", "Why.")])
        );

        Assert.Equal("2,0.05,0.02,0.11,200,90,500,5,100", File.ReadAllLines(report.PathOf("control-curve.csv"))[1]);
        Assert.Contains("Control", report.Labels("tail-curve").Intersect(report.Labels("return-periods")));
        Assert.StartsWith(
            "The control run <a>.txt has the event in 5 of its 100 windows",
            report["control"].Value,
            StringComparison.Ordinal
        );
        Assert.Contains("control-dependent", report["control-warnings"].Value, StringComparison.Ordinal);
    }

    private static IEnumerable<XElement> Lines(XElement figure, string width) =>
        figure
            .Descendants()
            .Where(element =>
                element.Name.LocalName == "polyline"
                && element.Attribute("style")!.Value.Contains($"stroke-width:{width}", StringComparison.Ordinal)
            );

    [Fact]
    public void AWindowIsPartOfTheQuestion()
    {
        var problem = Problem.Parse("[model]\ncommand = ['m']\noutputs = ['x']\n[event]\ntarget = 'x >= 4'\nwindow = 14\nhorizon = 90");
        using var report = new WrittenReport(
            Ensemble with
            {
                Estimate = 0.004,
                Log10Estimate = -2.4,
                Question = problem.Spec.Event.Question,
            }
        );
        Assert.Contains("x >= 4 as a mean over the last 14 by time 90", report["answer"].Value, StringComparison.Ordinal);
        Assert.Contains("Trailing mean of x", report.Labels("member-paths"));
    }
}
