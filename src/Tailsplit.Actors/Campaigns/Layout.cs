using System.Globalization;

namespace Tailsplit.Actors.Campaigns;

/// <summary>The names in a campaign's folder. Each run or resume is an epoch, and its files begin with that number.</summary>
internal sealed class Layout(string folder)
{
    private const string ManifestKind = "manifest.json";

    public string Folder => folder;

    /// <summary>The first manifest. It marks the folder as a campaign, and is never changed.</summary>
    public string Origin => Path.Combine(folder, "campaign.json");

    public string Problem => Path.Combine(folder, "problem.toml");

    public string Result => Path.Combine(folder, "result.json");

    public string Progress => Path.Combine(folder, "progress.json");

    public string Lock => Path.Combine(folder, "lock");

    public string Heartbeat => Path.Combine(folder, "lock.heartbeat");

    public string Workers => Path.Combine(folder, "workers.json");

    public string Logs => Path.Combine(folder, "logs");

    public string Checkpoints => Path.Combine(folder, "checkpoints");

    public static string Name(int epoch, int serial, string kind = ManifestKind) =>
        string.Create(CultureInfo.InvariantCulture, $"{epoch:D6}-{serial:D8}-{kind}");

    /// <summary>0 for a file that is not ours.</summary>
    public static int EpochOf(string name) =>
        name.Split('-') is [var epoch, _, _] && int.TryParse(epoch, CultureInfo.InvariantCulture, out var number) ? number : 0;

    public string Data(string name) => Path.Combine(Checkpoints, name);

    public string[] DataFiles() =>
        Directory.Exists(Checkpoints)
            ? [.. Directory.EnumerateFiles(Checkpoints).Select(path => Path.GetFileName(path)).Where(name => EpochOf(name) > 0)]
            : [];

    /// <summary>Newest first.</summary>
    public string[] Manifests() =>
        [.. DataFiles().Where(name => name.EndsWith(ManifestKind, StringComparison.Ordinal)).OrderDescending(StringComparer.Ordinal)];

    public void RequireCampaign()
    {
        if (!File.Exists(Origin) && Manifests().Length == 0)
        {
            throw new ProblemException(
                Directory.Exists(folder)
                    ? $"{folder}: this is no campaign: it has no campaign.json. Give the folder that a run printed or was given with --out."
                    : $"{folder}: there is no such folder. Give the folder that a run printed or was given with --out."
            );
        }
    }

    public void RequireVacancy()
    {
        if (File.Exists(Origin))
        {
            throw new ProblemException(
                $"{folder}: there is a campaign here already. Go on with it by 'tailsplit resume', or choose another folder."
            );
        }

        if (Array.Find([Problem, Result, Progress, Workers, Checkpoints, Path.Combine(folder, "report.html")], Path.Exists) is { } taken)
        {
            throw new ProblemException($"{folder}: a campaign here would overwrite {Path.GetFileName(taken)}. Choose another folder.");
        }
    }
}
