using MathNet.Numerics.Statistics;
using Tailsplit.Formulas;
using Tailsplit.Stages;

namespace Tailsplit.Methods;

/// <summary>Chains in the steady state, from which every replicate starts.</summary>
/// <param name="States">A block in bytes.</param>
/// <param name="BurnInSteps">How long they ran.</param>
/// <param name="ForgetSteps">How long a chain takes to forget where it was.</param>
/// <param name="UsualMeasure">The measure's median among them.</param>
internal sealed record ChainPool(byte[] States, long BurnInSteps, int ForgetSteps, double UsualMeasure)
{
    /// <summary>Starts chains from the pool, and runs them until they have forgotten it.</summary>
    public Task LaunchAsync(Population population, int chains) => population.LaunchAsync(chains, new Drift(ForgetSteps, ForgetSteps / 2), Cull.None, States);
}

/// <summary>Runs chains on, from the problem's start or from where they were, and hands them back in the same order.</summary>
internal sealed record BurnInTrial(byte[]? States, int Steps) : Plan
{
    public override string Method => "rms";

    public override async Task<Outcome> RunAsync(Population population)
    {
        await population.LaunchAsync(Particles, States is null ? new Begin() : new Drift(0), Cull.None, States);
        var before = await population.PullAsync();

        // Uneven lengths keep a periodic chain from being seen in one phase only.
        await population.AdvanceAsync(new Drift(Steps, Steps / 4), Cull.None);
        return new Outcome { LogEstimate = 0, Steps = population.Steps, Blocks = [before, await population.PullAsync()] };
    }
}

/// <summary>Doubles the burn-in until, twice running, the chains forget their last states and their spread stays the same.</summary>
internal static class BurnIn
{
    private const int Chains = 256;
    private const double MostWork = 3e9;

    public static async Task<ChainPool> RunAsync(Pilot pilot)
    {
        var problem = pilot.Problem;
        var (columns, longest) = (Relevant(problem), Math.Max(1 << 12, MostWork / Chains / problem.Timing.Substeps / problem.Columns.Count));
        var (states, total, forget, calm) = ((byte[]?)null, 0L, 0, 0);
        for (var steps = 8; ; steps *= 2)
        {
            var trial = await pilot.RunAsync(new BurnInTrial(states, steps) { Particles = Chains, ExpectedSteps = (long)Chains * steps * problem.Timing.Substeps });
            (states, total) = (trial.Blocks[1], total + steps);
            using Block before = BlockCodec.FromBytes(trial.Blocks[0]), after = BlockCodec.FromBytes(states);
            var pairs = columns.Select(column => (Name: problem.Columns[column], Before: Column(before, column), After: Column(after, column))).ToList();

            // A variable that has not moved in any chain may only be slow to start.
            var remembered = pairs.Find(pair => pair.Before.Distinct().Count() == 1 ? total < longest / 64 : Memory(pair.Before, pair.After) > 0.28).Name;
            var moving = pairs.Find(pair => Distance(pair.Before, pair.After) > 0.2).Name;
            forget = pairs.Exists(pair => Memory(pair.Before, pair.After) > 0.28) ? 2 * steps : Math.Max(forget, 8);
            calm = (remembered ?? moving) is null ? calm + 1 : 0;
            if (calm == 2 || (total > longest && calm == 1))
            {
                return new ChainPool(states, total, forget, after.Particles.ToArray().Select(particle => particle.Peak).Median());
            }

            if (total > longest)
            {
                throw new SimulationException(
                    $"the process shows no steady state: by t = {Place.Number(total * problem.Timing.Dt)} '{moving ?? remembered}' "
                    + (moving is null ? "still remembers its past, as a random walk does, and the chains disagree. " : "is still drifting or spreading. ")
                    + "If it settles more slowly than that, take a larger dt. Otherwise ask for a 'hit' within a horizon.");
            }
        }
    }

    public static double[] Column(Block block, int column) => [.. Enumerable.Range(0, block.Count).Select(index => block.State(index)[column])];

    /// <summary>The Kolmogorov-Smirnov distance between two samples.</summary>
    public static double Distance(double[] first, double[] second)
    {
        var (gap, largest) = (0.0, 0.0);
        foreach (var tied in first.Select(value => (value, Step: 1.0 / first.Length)).Concat(second.Select(value => (value, Step: -1.0 / second.Length))).GroupBy(each => each.value).OrderBy(group => group.Key))
        {
            gap += tied.Sum(each => each.Step);
            largest = Math.Max(largest, Math.Abs(gap));
        }

        return largest;
    }

    /// <summary>The columns that the target depends on, directly or through the dynamics. A clock or a counter beside them need not settle.</summary>
    public static int[] Relevant(Problem problem)
    {
        if (problem.States.Count == 0)
        {
            return [.. Enumerable.Range(0, problem.Columns.Count)];
        }

        var (found, waiting) = (new HashSet<int>(), new Stack<Term?>([problem.Event.Target, .. problem.Observed.Select(each => each.Value)]));
        while (waiting.TryPop(out var term))
        {
            foreach (var leaf in (term?.Parts() ?? []).Where(part => part.Fn == Fn.State && found.Add(part.Offset)))
            {
                var state = problem.States.First(each => each.Offset == leaf.Offset);
                Array.ForEach([state.Drift, state.Noise, state.Next], waiting.Push);
            }
        }

        return [.. problem.States.Where(state => found.Contains(state.Offset)).SelectMany(state => Enumerable.Range(state.Offset, state.Length))];
    }

    /// <summary>Rank correlation, which heavy tails do not upset; 0 if either side is constant.</summary>
    private static double Memory(double[] before, double[] after) => Correlation.Spearman(before, after) is var value && double.IsFinite(value) ? Math.Abs(value) : 0;
}
