using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Tailsplit.Models.Program.Static;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program;

/// <summary>Runs the program for one call, and again from an untouched state while it fails.</summary>
internal sealed partial class ProgramRunner(ProblemSpec problem, ExternalProgram program, Workspace workspace) : IDisposable
{
    public const string Advice = "Every finished call is kept. Put that right, then run 'tailsplit resume'.";
    private const int ShownLines = 15;

    private readonly string token = Guid.NewGuid().ToString("N");
    private int tries;

    /// <param name="call">The call.</param>
    /// <param name="furnish">Puts a copy of the parent state in a new folder.</param>
    /// <param name="cancellation">Ends the program.</param>
    /// <param name="batch">Null for a call that advances a state.</param>
    /// <returns>The folder as the program left it, and its outputs.</returns>
    public (string Folder, double[] Rows) Run(Call call, Action<string> furnish, CancellationToken cancellation, Batch? batch = null)
    {
        for (var retry = 0; ; retry++)
        {
            var mark = $"{token}-{Interlocked.Increment(ref tries)}.";
            var folder = Directory
                .CreateDirectory(
                    Path.Join(workspace.FolderOf(call.Name.Job), $"{Workspace.Running}{call.Name.Folder}-{token[..8]}{mark[32..^1]}")
                )
                .FullName;
            try
            {
                furnish(folder);
                var start = StartOf(call, folder, batch);
                var (failure, said) = ChildProcess.Run(start, mark, program.Spec.Timeout, cancellation);
                if (failure is null && Collect(folder, batch, out failure) is { } rows)
                {
                    workspace.Tried?.Invoke(null);
                    return (folder, rows);
                }

                if (retry == program.Spec.Retries)
                {
                    throw GiveUp(start, failure!, said, workspace.KeepFailed(folder, call.Name));
                }

                workspace.Tried?.Invoke($"A call of {call.Name.Job} with seed {call.Seed} is tried again, because {failure}.");
            }
            catch
            {
                StateFiles.Delete(folder);
                throw;
            }

            StateFiles.Delete(folder);
        }
    }

    public void Dispose()
    {
        if (tries > 0)
        {
            Descendants.End(token);
        }
    }

    private static string Quote(string word) => Plain().IsMatch(word) ? word : $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    [GeneratedRegex(@"^[\w./:=+,@-]+$")]
    private static partial Regex Plain();

    [GeneratedRegex(@"\{(seed|time|dt|branched|problem_dir)\}")]
    private static partial Regex Placeholder();

    private double[]? Collect(string folder, Batch? batch, out string? failure)
    {
        try
        {
            var rows = OutputsFile.Read(folder, program.Spec.Outputs);
            batch?.Check(rows.Length / program.Spec.Outputs.Count);
            failure =
                program.Spec.Keep.Count > 0 && !StateFiles.Within(folder).Any(file => program.Keeps(file.Path))
                    ? "it left no file that 'keep' matches, so it has no state"
                    : null;
            return failure is null ? rows : null;
        }
        catch (InvalidDataException fault)
        {
            failure = fault.Message;
            return null;
        }
    }

    private ProcessStartInfo StartOf(Call call, string folder, Batch? batch)
    {
        var culture = CultureInfo.InvariantCulture;
        var values = new Dictionary<string, string>
        {
            ["seed"] = call.Seed.ToString(culture),
            ["time"] = (call.Clock * problem.Timing.Dt).ToString("G15", culture),
            ["dt"] = problem.Timing.Dt.ToString(culture),
            ["branched"] = call.Branched ? "1" : "0",
            ["problem_dir"] = program.Spec.Directory,
        };
        var words = program
            .Command.Select(word => Placeholder().Replace(batch?.Fill(word) ?? word, match => values[match.Groups[1].Value]))
            .ToArray();
        var start = new ProcessStartInfo(words[0], words[1..]) { WorkingDirectory = folder };
        start.Environment["PWD"] = folder;
        Placement.Describe(start.Environment, program.Spec.Cores, workspace.Hosts);
        foreach (var (name, value) in values)
        {
            start.Environment[$"TAILSPLIT_{name.ToUpperInvariant()}"] = value;
        }

        foreach (var (name, term) in problem.Parameters.Where(parameter => parameter.Value.Size == 0))
        {
            start.Environment[$"TAILSPLIT_PARAM_{name}"] = term.Values![0].ToString(culture);
        }

        return start;
    }

    private SimulationException GiveUp(ProcessStartInfo start, string failure, string said, string folder)
    {
        var settings = start
            .Environment.Where(each => each.Key.StartsWith("TAILSPLIT_", StringComparison.Ordinal) && each.Key != Descendants.Variable)
            .OrderBy(each => each.Key, StringComparer.Ordinal);
        var command = settings
            .Select(each => $"{each.Key}={Quote(each.Value!)}")
            .Concat(start.ArgumentList.Prepend(start.FileName).Select(Quote));
        string[] lines =
        [
            program.Spec.Retries == 0
                ? $"the model failed: {failure}."
                : $"the model failed {program.Spec.Retries + 1} times from the same state and seed. The last time, {failure}.",
            $"  command: {string.Join(' ', command)}",
            $"  folder:  {folder}",
            said.Length == 0 ? "  It printed nothing." : "  Its last output:",
            .. said.Split('\n', StringSplitOptions.RemoveEmptyEntries).TakeLast(ShownLines).Select(line => $"    {line.TrimEnd()}"),
            .. workspace.Lasts ? [Advice] : Array.Empty<string>(),
        ];
        return new SimulationException(
            string.Join('\n', lines.Select(line => string.Concat(line.Select(letter => char.IsControl(letter) ? ' ' : letter))))
        );
    }
}
