using Tailsplit.Engine;
using Tailsplit.Numerics;

namespace Tailsplit.Methods.Ensemble;

/// <summary>
/// The books of one weighted ensemble: every particle's weight, founder and past, kept beside the shards and in their order.
/// </summary>
internal sealed class EnsembleBooks
{
    /// <summary>
    /// With no threshold to steer for, the measure at which others have hit must do, and until then one this many spreads beyond all.
    /// </summary>
    private const double Beyond = 2;

    private readonly EnsemblePlan plan;
    private readonly EnsembleQuestion question;
    private readonly bool keepsPaths;
    private readonly Transitions transitions = new();
    private readonly List<double> records = [];
    private readonly List<LevelPassage> passages = [];

    /// <summary>The probability that each founder has brought into the event.</summary>
    private readonly double[] reached;
    private Books[] members;
    private double highest = double.NegativeInfinity;
    private double lowestHit = double.PositiveInfinity;
    private double parentShare = 1;
    private int step;
    private int points;

    public EnsembleBooks(EnsemblePlan plan, Census start, bool keepsPaths)
    {
        (this.plan, question, this.keepsPaths, reached) = (plan, plan.Question, keepsPaths, new double[plan.Particles]);
        members =
        [
            .. Enumerable
                .Range(0, start.Count)
                .Select(index =>
                    Arrive(
                        new Books
                        {
                            Weight = 1,
                            Founder = index,
                            Record = double.NegativeInfinity,
                        },
                        start,
                        index
                    )
                ),
        ];
    }

    public bool IsMoving => Array.Exists(members, member => member.Verdict == Marks.None);

    /// <summary>Books the interval that ends at this step.</summary>
    public void Read(Census census, int until, long steps)
    {
        var (from, moved) = (step, 0);
        step = until;
        transitions.BeginInterval(isFirst: from == 0);
        for (var index = 0; index < members.Length; index++)
        {
            if (members[index] is { Verdict: Marks.None } before)
            {
                var after = members[index] = Arrive(before, census, index);
                transitions.Add(
                    before.Features,
                    question.IsAveraged ? (after.Sum - before.Sum) / (until - from) : census.Peak(index),
                    after.Features
                );
                moved++;
            }
        }

        passages.Add(new LevelPassage(until * question.Dt, parentShare, 0, moved, steps, 1));
    }

    /// <summary>Chooses the children: a full ensemble of those that move on, and at most as many again of those that have hit.</summary>
    public Selection Select(int intervalsLeft, StreamKey key)
    {
        var chosen = Selection.None(members.Length);
        var moving = Indices(Marks.None);
        var promises = LogPromises(moving, intervalsLeft);
        var order = promises(1);
        var expected = Allocation.ExpectedChildren(
            Array.ConvertAll(moving, WeightOf),
            way => way == 1 ? order : promises(way),
            plan.Particles
        );
        int[] ranks = [.. Enumerable.Range(0, moving.Length).OrderBy(rank => order[rank])];
        (moving, expected) = (Array.ConvertAll(ranks, rank => moving[rank]), Array.ConvertAll(ranks, rank => expected[rank]));
        chosen.Draw(moving, expected, WeightOf, key.Uniform(0));
        parentShare = (double)moving.Count(index => chosen.Children[index] > 0) / moving.Length;
        ThinHits(chosen, key.Uniform(1));
        members =
        [
            .. members.SelectMany(
                (member, index) => Enumerable.Repeat(member with { Weight = chosen.Weights[index] }, chosen.Children[index])
            ),
        ];
        return chosen;
    }

    /// <summary>Adds to the population's own summary what only these books know.</summary>
    public Outcome Complete(Outcome summary)
    {
        var tail = new TailSample([.. records], plan.Particles);
        var (estimate, concentration) = (reached.Sum(), Genealogy.Concentration(reached));
        if (question.Probability is { } wanted && tail.On(new CurveGrid([tail.Level(wanted)], false)) is ([var passed], [var shares]))
        {
            (estimate, concentration) = (passed, shares);
        }

        var curve = plan.Grid is null ? default : tail.On(plan.Grid);
        return summary with
        {
            LogEstimate = Portable.Log(estimate),
            Passages = [.. passages],
            Curve = curve.Curve,
            CurveConcentration = curve.Concentration,
            Tail = plan.Grid is null && (question.Threshold ?? question.Probability) is not null ? tail : null,
            GenealogyVariance = Genealogy.Variance(concentration, plan.Particles),
            Founders = concentration > 0 ? 1 / concentration : 0,
            HighestMeasure = highest,
            Members = summary.Members.Length > 0 || !keepsPaths ? summary.Members : [.. members.Select(PathOf)],
        };
    }

    private double WeightOf(int index) => members[index].Weight;

    private int[] Indices(Marks verdict) => [.. Enumerable.Range(0, members.Length).Where(index => members[index].Verdict == verdict)];

    private Books Arrive(Books before, Census census, int index)
    {
        var features = census.Features(index);
        var (sum, probability) = (question.IsAveraged ? features.Span[^1] : 0, before.Weight / plan.Particles);
        var value =
            !question.IsAveraged ? census.Peak(index)
            : step == question.Horizon ? sum / step
            : double.NegativeInfinity;
        if (value > before.Record)
        {
            records.AddRange(before.Record, value, probability, before.Founder);
            highest = Math.Max(highest, value);
        }

        if (census.Verdict(index) == Marks.Hit)
        {
            reached[before.Founder] += probability;
            lowestHit = Math.Min(lowestHit, census.Measure(index));
        }

        return before with
        {
            Verdict = census.Verdict(index),
            Features = question.IsAveraged ? features[..^1] : features,
            Sum = sum,
            Record = Math.Max(before.Record, value),
            Past =
                keepsPaths && step > 0 && double.IsFinite(census.Measure(index))
                    ? new Point(before.Past, points++, step * question.Dt, question.Sign * census.Measure(index))
                    : before.Past,
        };
    }

    /// <summary>For a level part of the way to the target. They are all alike if nothing can be foretold.</summary>
    private Func<double, double[]> LogPromises(int[] moving, int intervalsLeft)
    {
        var states = Array.ConvertAll(moving, index => members[index]);
        var outlook = new EnsembleOutlook(
            transitions,
            question,
            [.. states.Select(member => (member.Features, member.Sum, member.Record))],
            step,
            intervalsLeft
        );
        var level = question.Probability is { } wanted
            ? outlook.LevelPassedWith(wanted, [.. states.Select(member => member.Weight / plan.Particles)])
            : question.Threshold ?? (double.IsFinite(lowestHit) ? lowestHit : highest + (Beyond * outlook.Spread));
        var usual =
            states.Sum(member => member.Weight * (question.IsAveraged ? member.Sum / step : member.Record))
            / states.Sum(member => member.Weight);
        return way =>
            Array.ConvertAll(
                outlook.Promises(way == 1 || !(usual < level) || double.IsInfinity(usual) ? level : usual + (way * (level - usual))),
                promise => Portable.Log(Math.Max(promise, double.Epsilon))
            );
    }

    /// <summary>Hits are booked already and stay only as a sample, so the lightest can go. Their total weight is kept.</summary>
    private void ThinHits(Selection chosen, double uniform)
    {
        var hits = Indices(Marks.Hit);
        chosen.Draw(hits, Allocation.ChancesToStay(Array.ConvertAll(hits, WeightOf), plan.Particles), WeightOf, uniform);
        var scale = hits.Sum(WeightOf) / hits.Sum(index => chosen.Weights[index] * chosen.Children[index]);
        Array.ForEach(hits, index => chosen.Weights[index] *= scale);
    }

    private MemberPath PathOf(Books member)
    {
        var path = new Stack<Point>();
        for (var point = member.Past; point is not null; point = point.Before)
        {
            path.Push(point);
        }

        double[] times = [.. path.Select(point => point.Time)];
        return new MemberPath(
            member.Weight / plan.Particles,
            member.Verdict == Marks.Hit,
            times,
            [.. path.Select(point => point.Measure)],
            times,
            [.. path.Select(point => (double)point.Number)],
            null,
            question.Dt
        );
    }

    /// <summary>One particle. Its record is the highest measure so far or, at the horizon, its time average.</summary>
    private readonly record struct Books(
        double Weight,
        int Founder,
        Marks Verdict,
        ReadOnlyMemory<double> Features,
        double Sum,
        double Record,
        Point? Past
    );

    private sealed record Point(Point? Before, int Number, double Time, double Measure);
}
