using Tailsplit.Actors.Coordination;

namespace Tailsplit.Actors.Campaigns;

/// <summary>Reads back whatever is sound in a campaign, and changes nothing. The seed can make again whatever is damaged.</summary>
internal sealed class Recovery
{
    private readonly Layout layout;
    private readonly List<(string Name, Manifest Manifest)> generations = [];
    private readonly List<Warning> damage = [];

    /// <exception cref="ProblemException">The folder holds no campaign that this version can read.</exception>
    public Recovery(string folder)
    {
        layout = new Layout(folder);
        try
        {
            layout.RequireCampaign();
            foreach (var path in layout.Manifests().Select(layout.Data).Append(layout.Origin))
            {
                // Only damage to something newer than the best generation loses work.
                if (!Files.Try(() => generations.Add((Path.GetFileName(path), Manifest.Read(path)))) && generations.Count == 0)
                {
                    Warn(Path.GetFileName(path));
                }
            }
        }
        catch (Exception fault) when (Files.IsFault(fault))
        {
            throw new ProblemException($"{folder}: cannot read the campaign: {fault.Message}");
        }

        if (generations.Count == 0)
        {
            throw new ProblemException(
                $"{folder}: campaign.json and every checkpoint's manifest are damaged or unreadable, so the campaign cannot be read."
            );
        }
    }

    public Manifest Latest => generations[0].Manifest;

    /// <summary>The files of the latest sound generation.</summary>
    public string[] LatestFiles => [generations[0].Name, .. Latest.DataFiles()];

    /// <returns>The work so far, and a manifest of the files that it came from.</returns>
    public (Ledger Ledger, Manifest Manifest) Load(Problem problem, MethodSettings settings, bool withSnapshots)
    {
        var ledger = new Ledger(problem, Latest.PilotSettings, settings) { Program = Latest.Program };
        var hasDesign = Latest.Design is { } design && IsSound(design, path => ledger.Adopt(Records.Read(path, Stored.Design).Single()));
        bool AddJobs(string name) => IsSound(name, path =>
            {
                foreach (var result in Records.Read(path, Stored.Job))
                {
                    ledger.Add(result, needsSaving: false);
                }
            });

        // Another engine's paths would not replay, and its pilot would not find the plan of its replicates again.
        var ours = generations
            .Take(2)
            .Select(generation => generation.Manifest)
            .Where(manifest => manifest.EngineVersion == Versions.Engine)
            .ToArray();
        var samePlan = hasDesign || Latest.Design is null || Latest.DesignEngineVersion == Versions.Engine;
        var manifest = Latest with
        {
            Design = hasDesign ? Latest.Design : null,
            Trials = hasDesign ? [] : [.. ours.SelectMany(kept => kept.Trials).Distinct().Where(AddJobs)],
            Replicates = samePlan ? [.. Latest.Replicates.Where(AddJobs)] : [],
            Snapshots = withSnapshots && samePlan && Latest.EngineVersion == Versions.Engine ? SoundSnapshots() : [],
        };
        foreach (var (job, file) in manifest.Snapshots.SelectMany(saved => saved.Files().Reverse().Select(file => (saved.Job, file))))
        {
            ledger.AddSnapshot(job, file);
        }

        ledger.Damage.AddRange(damage);
        return (ledger, manifest);
    }

    private SavedJob[] SoundSnapshots()
    {
        bool IsWhole(string? name) => name is not null && IsSound(name, Records.Check);
        return
        [
            .. Latest
                .Snapshots.Select(saved =>
                    IsWhole(saved.File) ? saved
                    : IsWhole(saved.Earlier) ? new SavedJob(saved.Job, saved.Earlier!)
                    : null
                )
                .OfType<SavedJob>(),
        ];
    }

    private bool IsSound(string name, Action<string> read)
    {
        var sound = Files.Try(() => read(layout.Data(name)));
        if (!sound)
        {
            Warn(name);
        }

        return sound;
    }

    private void Warn(string name) =>
        damage.Add(
            new Warning(
                "damaged-checkpoint",
                $"The checkpoint file {name} is damaged or missing, so its work falls back to the previous checkpoint and is done "
                    + "again. The result does not change."
            )
        );
}
