using System.Globalization;
using Tailsplit.Actors.Campaigns;
using Tailsplit.Actors.Dispatch;
using Tailsplit.Actors.Workers;
using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Models.Program;

namespace Tailsplit.Actors.Coordination;

/// <summary>What a run has finished. It outlives the actors, and one of them at a time uses it.</summary>
/// <param name="problem">The problem.</param>
/// <param name="pilotSettings">As the campaign began, so that a resume asks for the same trials.</param>
/// <param name="settings">With the stopping rule that holds now.</param>
internal sealed class Ledger(Problem problem, MethodSettings pilotSettings, MethodSettings settings)
{
    /// <summary>Trials, and replicates that wait for an earlier one.</summary>
    private readonly Dictionary<JobName, Outcome> held = [];
    private readonly Dictionary<JobName, SavedJob> snapshots = [];
    private List<JobResult> unsaved = [];
    private List<string> snapshotFiles = [];

    public Problem Problem => problem;

    public MethodSettings PilotSettings => pilotSettings;

    public MethodSettings Settings => settings;

    public Design? Design { get; private set; }

    public Tally? Tally { get; private set; }

    public List<Warning> Damage { get; } = [];

    /// <summary>The calls of unfinished jobs.</summary>
    public long StepsInHand { get; set; }

    public long Steps => (Tally?.Stopping.Steps ?? 0) + held.Values.Sum(outcome => outcome.Steps) + StepsInHand;

    /// <summary>What the run still needs at its latest pace.</summary>
    public TimeSpan? TimeLeft { get; set; }

    public ProgramFingerprint? Program { get; set; }

    /// <summary>What is wrong with the campaign or its model's files, whatever the estimate.</summary>
    public Warning[] Warnings => [.. Damage, .. Program?.Warnings ?? []];

    public bool IsComplete => Design is { Plan: null } || Tally is { IsEnough: true };

    public Outcome? OutcomeOf(JobName trial) => held.GetValueOrDefault(trial);

    public void Adopt(Design design)
    {
        (Design, Tally) = (design, new Tally(problem.Spec, settings, design));
        foreach (var trial in held.Keys.Concat(snapshots.Keys).Where(job => !job.IsReplicate).ToArray())
        {
            held.Remove(trial);
            snapshots.Remove(trial);
        }

        unsaved.RemoveAll(result => !result.Job.IsReplicate);
        Drain();
    }

    /// <summary>Counts an outcome once, however often it comes.</summary>
    public void Add(JobResult result, bool needsSaving)
    {
        if (IsOpen(result.Job))
        {
            held[result.Job] = result.Outcome!;
            snapshots.Remove(result.Job);
            if (needsSaving)
            {
                unsaved.Add(result);
            }

            Drain();
        }
    }

    public void AddSnapshot(JobName job, string file)
    {
        snapshotFiles.Add(file);
        if (IsOpen(job))
        {
            snapshots[job] = new SavedJob(job, file, snapshots.GetValueOrDefault(job)?.File);
        }
    }

    public Round OpenRound(int number, IReadOnlyList<Plan> plans) =>
        new(
            number,
            plans,
            number == JobName.Replicates ? Tally!.Count : 0,
            held.Keys.Where(job => job.Round == number).Select(job => job.Index).ToHashSet(),
            snapshots.ToDictionary(saved => saved.Key, saved => saved.Value.File)
        );

    /// <summary>Nodes over what is new since the last checkpoint.</summary>
    public Checkpoint TakeCheckpoint(double seconds)
    {
        var checkpoint = new Checkpoint(Design, unsaved, IsComplete ? [] : [.. snapshots.Values], snapshotFiles, seconds);
        (unsaved, snapshotFiles) = ([], []);
        return checkpoint;
    }

    public Result ToResult(RunStatus status, double seconds)
    {
        var result = Tally?.ToResult(status, seconds)
            ?? new Result
            {
                Status = status,
                Method = settings.Name ?? "auto",
                Seed = settings.Seed!.Value,
                Title = problem.Title,
                ModelSteps = held.Values.Sum(outcome => outcome.Steps),
                Seconds = seconds,
                Message = "The pilot has not finished, so there is no estimate yet.",
            };
        if (!IsComplete && (settings.Budget is not null || problem.Program is not null))
        {
            result = result with { ModelSteps = Steps, Budget = settings.Budget, Message = $"{result.Message} {Standing()}".Trim() };
        }

        return Warnings is [_, ..] warnings ? result with { Warnings = [.. result.Warnings, .. warnings] } : result;
    }

    private string Standing()
    {
        var (culture, unit) = (CultureInfo.InvariantCulture, problem.Models.Budget.Unit);
        var all = Tally is null ? "" : string.Create(culture, $" of about {Math.Max(Steps, Tally.Stopping.ExpectedSteps):N0}");
        var left = TimeLeft is { } time
            ? string.Create(culture, $" The rest will take about {(int)time.TotalHours}:{time.Minutes:D2}:{time.Seconds:D2} at this pace.")
            : "";
        return string.Create(culture, $"{Steps:N0}{all} {unit} are done.{left}");
    }

    private bool IsOpen(JobName job) => !held.ContainsKey(job) && (job.IsReplicate ? job.Index >= (Tally?.Count ?? 0) : Design is null);

    private void Drain()
    {
        while (Tally is not null && !IsComplete && held.Remove(new JobName(JobName.Replicates, Tally.Count), out var outcome))
        {
            Tally.Add(outcome);
        }
    }
}
