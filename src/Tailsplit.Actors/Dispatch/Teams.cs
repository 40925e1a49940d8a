using Tailsplit.Models.Program;
using Tailsplit.Specification;

namespace Tailsplit.Actors.Dispatch;

/// <summary>Fits calls that use several cores to workers. A large worker makes several at once, and small ones make one together.</summary>
internal static class Teams
{
    public static int CoresOf(Problem problem) => (problem.Spec.Model as ProgramSpec)?.Cores ?? 1;

    /// <summary>How many orders a process with these threads works on at once, if it leads a team.</summary>
    public static int Slots(int threads, Problem problem) => Math.Max(Math.Min(threads, 1), threads / CoresOf(problem));

    /// <summary>
    /// The first of each team leads it: it gets the orders, and its calls start ranks on the others. Some may be left over.
    /// </summary>
    public static IEnumerable<RosterEntry[]> Form(IEnumerable<RosterEntry> free, int cores)
    {
        var team = new List<RosterEntry>();
        foreach (var entry in free.OrderByDescending(entry => entry.Row.Threads).ThenBy(entry => entry.Row.Host, StringComparer.Ordinal))
        {
            team.Add(entry);
            if (team.Sum(member => member.Row.Threads) >= cores)
            {
                yield return [.. team];
                team.Clear();
            }
        }
    }

    /// <summary>The cores of one call, as evenly spread as the members' sizes allow.</summary>
    public static HostCores[] Share(RosterEntry[] team, int cores)
    {
        var shares = new int[team.Length];
        for (var member = team.Length - 1; member >= 0; member--)
        {
            cores -= shares[member] = Math.Min(team[member].Row.Threads, cores / (member + 1));
        }

        return
        [
            .. team.Zip(shares).GroupBy(pair => pair.First.Row.Host, (host, pairs) => new HostCores(host, pairs.Sum(pair => pair.Second))),
        ];
    }
}
