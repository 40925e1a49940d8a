using Tailsplit.Engine;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>Reads paths back from their calls' records, thinned to a size fit for a plot.</summary>
internal sealed class RecordedPaths(ProblemSpec problem, RowReader reader, ICalls calls)
{
    /// <summary>A traced path from its root, whose ends are then kept for the user.</summary>
    public PathDraw? Draw(PathPosition end, int step, double time)
    {
        if (Back(end.Position.Name, _ => false, end.Root) is not [_, ..] path)
        {
            return null;
        }

        var shown = Rows(path, step, time);
        return new PathDraw(
            [.. shown.Select(row => row.Time)],
            [.. shown.Select(row => row.Outputs)],
            Measures(shown),
            calls.Archive(path)
        );
    }

    /// <summary>A final particle's path since t = 0.</summary>
    public MemberPath? Member(StateName end, in Particle particle, double time)
    {
        if (particle.Step <= 0 || Back(end, record => record.Call.Clock == 0, null) is not [var first, ..] path)
        {
            return null;
        }

        var (shown, dt) = (Rows(path, particle.Step, time), problem.Timing.Dt);
        return new MemberPath(
            particle.Weight,
            particle.Is(Marks.Hit),
            [.. shown.Select(row => row.Time)],
            Measures(shown),
            [.. path.Select(record => (record.Call.Clock + 1) * dt)],
            [.. path.Select(record => (double)(record.Digest >> 12))],
            calls.HistoryOf(end) is null ? null : [.. path.Select(record => calls.HistoryOf(record.Call.Name)!)],
            dt * problem.Columns.Count / first.Rows.Length
        );
    }

    /// <summary>The calls up to a state, from the one that is said to be first. Null if a record is lost.</summary>
    private List<CallRecord>? Back(StateName end, Func<CallRecord, bool> isFirst, StateName? root)
    {
        var path = new List<CallRecord>();
        for (var name = end; name != root && (path.Count == 0 || !isFirst(path[^1])); name = path[^1].Call.Parent)
        {
            if (calls.Find(name) is not { } record)
            {
                return null;
            }

            path.Add(record);
        }

        path.Reverse();
        return path;
    }

    private OutputRow[] Rows(List<CallRecord> path, int step, double time)
    {
        var window = TrailingWindow.For(problem, []);
        var rows = path.SelectMany((record, index) => reader.Read(record.Rows, step - path.Count + index + 1, window))
            .Where(row => row.Time <= time && double.IsFinite(row.Measure))
            .ToArray();
        var every = 1 + (rows.Length / PathDraw.MostPoints);
        return [.. rows.Where((_, index) => (rows.Length - 1 - index) % every == 0)];
    }

    private double[] Measures(OutputRow[] rows) => [.. rows.Select(row => row.Measure * (problem.Event.Measure?.Sign ?? 1))];
}
