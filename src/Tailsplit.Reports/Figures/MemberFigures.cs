using OxyPlot;
using Tailsplit.Reports.Text;

namespace Tailsplit.Reports.Figures;

/// <summary>The final members of an ensemble: where their paths went, and how they are related.</summary>
internal static class MemberFigures
{
    /// <summary>More lines than this cannot be told apart, and would make the page too large to mail.</summary>
    private const int MaxMembers = 2000;

    private const int MaxPoints = 60_000;

    /// <summary>Opacities out of 255, of the lightest path that can still be seen and of the heaviest.</summary>
    private const double Faintest = 22;
    private const double Darkest = 170;

    private const string InEvent = "In the event";
    private const string Outside = "Outside it";

    public static Figure? Paths(Result result)
    {
        var members = Shown(result.Members);
        if (members.Length == 0)
        {
            return null;
        }

        var isAveraged = result.Question?.Kind == "time-average" && Array.TrueForAll(members, HasEveryRow);
        var points = MaxPoints / members.Length;
        var times = Array.ConvertAll(members, member => SampleFigures.Thinned(member.Times, points));
        var values = Array.ConvertAll(members, member => SampleFigures.Thinned(isAveraged ? MeansSoFar(member) : member.Measure, points));
        var measure = result.Question?.Measure;
        var threshold = (measure is null ? null : result.AnswerThreshold()) ?? double.NaN;
        var chart = new Chart(
            ChartAxis.Linear("Time", [.. times.SelectMany(each => each)]),
            ChartAxis.Linear(
                UserText.Label(isAveraged ? $"Mean {measure} so far" : result.PathQuantity()),
                [.. values.SelectMany(each => each), threshold]
            )
        );

        // The event's weights are far smaller than the others, so each group is shaded on its own scale.
        foreach (var group in members.Index().GroupBy(each => each.Item.InEvent).OrderBy(group => group.Key))
        {
            var heaviest = group.Max(each => each.Item.Weight);
            foreach (var (index, member) in group.OrderBy(each => each.Item.Weight))
            {
                var opacity = Faintest + ((Darkest - Faintest) * (heaviest > 0 ? member.Weight / heaviest : 0));
                chart.Line(times[index], values[index], OxyColor.FromAColor((byte)opacity, ColourOf(group.Key)), thickness: 0.8);
            }

            chart.Key(group.Key ? InEvent : Outside, ColourOf(group.Key));
        }

        chart.HorizontalRule(threshold, Palette.Accent, CurveFigures.AnswerLabel(result));
        return chart.Draw("member-paths", $"The paths of {Part(members, result)}. Within each colour, a heavier member is darker.");
    }

    public static Figure? Ancestry(Result result)
    {
        var members = Shown(result.Members);
        if (members.Length == 0 || members.Max(member => member.Calls.Count) < 2)
        {
            return null;
        }

        // In this order the descendants of any call stand together, so no two lines cross.
        Array.Sort(members, (one, other) =>
            one.Replicate != other.Replicate
                ? one.Replicate.CompareTo(other.Replicate)
                : one
                    .Calls.Zip(other.Calls, (mine, theirs) => mine.Ancestor.CompareTo(theirs.Ancestor))
                    .FirstOrDefault(order => order != 0, one.Calls.Count.CompareTo(other.Calls.Count))
        );
        var heights = members
            .Index()
            .SelectMany(each => CallsOf(each.Item).Select(call => (Call: call, Rank: each.Index + 1.0)))
            .GroupBy(each => each.Call, each => each.Rank)
            .ToDictionary(call => call.Key, call => call.Average());
        var chart = new Chart(
            ChartAxis.Linear("Time", [.. members.SelectMany(TimesOfCalls)]),
            ChartAxis.Numbered("Member, by family", members.Length)
        );
        foreach (var group in members.GroupBy(member => member.InEvent).OrderBy(group => group.Key))
        {
            var drawn = new HashSet<(int, int, long)>();
            foreach (var member in group)
            {
                var calls = CallsOf(member);
                var from = Math.Max(0, calls.Count(call => !drawn.Add(call)) - 1);
                var points = MaxPoints / members.Length;
                chart.Line(
                    SampleFigures.Thinned(TimesOfCalls(member)[from..], points),
                    SampleFigures.Thinned([.. calls[from..].Select(call => heights[call])], points),
                    ColourOf(group.Key),
                    thickness: 0.6
                );
            }

            chart.Key(group.Key ? InEvent : Outside, ColourOf(group.Key));
        }

        return chart.Draw(
            "ancestry",
            $"The ancestry of {Part(members, result)}. A line forks where a particle was cloned. {Families(result.Members)}"
        );
    }

    private static string Families(IReadOnlyList<FinalMember> members)
    {
        var families = members
            .Where(member => member.InEvent && member.Calls.Count > 0)
            .GroupBy(member => CallsOf(member)[0], member => member.Weight)
            .Select(family => family.Sum())
            .ToArray();
        return families.Length == 0
            ? "None is in the event."
            : $"The {Numbers.Count(members.Count(member => member.InEvent))} in the event come from "
                + $"{Numbers.Count(families.Length)} of the first paths, "
                + $"the heaviest of which carries {Numbers.Percent(families.Max() / families.Sum())} of their weight.";
    }

    private static (int Replicate, int Index, long Ancestor)[] CallsOf(FinalMember member) =>
        [.. member.Calls.Select((call, index) => (member.Replicate, index, call.Ancestor))];

    private static double[] TimesOfCalls(FinalMember member) => [.. member.Calls.Select(call => call.Time)];

    /// <summary>Only then is the mean of its points the mean that the event is about.</summary>
    private static bool HasEveryRow(FinalMember member) => Math.Abs((member.Times[^1] / member.RowSpacing) - member.Times.Count) < 0.5;

    private static double[] MeansSoFar(FinalMember member)
    {
        var sum = 0.0;
        return [.. member.Measure.Select((value, index) => (sum += value) / (index + 1))];
    }

    /// <summary>If there are too many, those in the event come first, and then the heaviest.</summary>
    private static FinalMember[] Shown(IReadOnlyList<FinalMember> members) =>
        [
            .. members
                .Where(member => member.Times.Count > 0)
                .OrderByDescending(member => member.InEvent)
                .ThenByDescending(member => member.Weight)
                .Take(MaxMembers),
        ];

    private static OxyColor ColourOf(bool inEvent) => inEvent ? Palette.Main : Palette.Aside;

    private static string Part(FinalMember[] shown, Result result) =>
        shown.Length == result.Members.Count
            ? $"all {Numbers.Count(shown.Length)} final members"
            : $"{Numbers.Count(shown.Length)} of the {Numbers.Count(result.Members.Count)} final members, the event's heaviest first";
}
