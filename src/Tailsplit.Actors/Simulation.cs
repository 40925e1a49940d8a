using Tailsplit.Actors;
using Tailsplit.Actors.Campaigns;
using Tailsplit.Actors.Coordination;
using Tailsplit.Composition;
using Tailsplit.Engine;

namespace Tailsplit;

/// <summary>Runs problems, in this process or on a cluster.</summary>
public static class Simulation
{
    /// <summary>
    /// Runs the pilot and then replicates. Cancellation and the time limit give a result with status <see cref="RunStatus.Stopped"/>.
    /// </summary>
    /// <exception cref="ProblemException">The settings are wrong or the folder is taken; nothing was changed.</exception>
    /// <exception cref="SimulationException">The model or the disk failed; the campaign keeps what was finished.</exception>
    public static async Task<Result> RunAsync(
        Problem problem,
        RunOptions? options = null,
        IProgress<RunProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        options ??= new RunOptions();
        var settings = Resolve(problem, options.Method);
        using var session = new Session(options, progress, cancellation);
        await session.StartAsync().ConfigureAwait(false);
        var manifest = new Manifest(problem.Spec.Source, settings, settings, options.Command)
        {
            CheckpointEvery = options.CheckpointEvery,
            Program = problem.Program?.Fingerprint(),
        };
        using var campaign = options.Folder is null ? null : Campaign.Create(options.Folder, manifest);
        return await session
            .RunAsync(new Ledger(problem, settings, settings) { Program = manifest.Program }, campaign)
            .ConfigureAwait(false);
    }

    /// <summary>
    /// Goes on with a campaign, to the same digits as if it had never stopped, or takes a finished one to a finer precision.
    /// </summary>
    /// <exception cref="ProblemException">
    /// The folder holds no campaign that this version can read, or another run has it; nothing was changed.
    /// </exception>
    /// <exception cref="SimulationException">The model or the disk failed; the campaign keeps what was finished.</exception>
    public static async Task<Result> ResumeAsync(
        string folder,
        RunOptions? options = null,
        IProgress<RunProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(folder);
        options ??= new RunOptions();
        if (options.Method with { RelativeError = null, Replicates = null, Budget = null } != new MethodSettings())
        {
            throw new ProblemException(
                "a resume can change only relative_error, replicates or budget; the other settings are fixed by the work already done."
            );
        }

        using var session = new Session(options, progress, cancellation);
        using var claim = CampaignLock.TakeExisting(folder);
        var recovery = new Recovery(folder);
        var problem = Problem.From(recovery.Latest.Problem);
        var settings = Resolve(problem, recovery.Latest.Settings.OverriddenBy(options.Method));
        var (ledger, manifest) = recovery.Load(problem, settings, withSnapshots: true);
        ledger.Tally?.Stopping.CheckRaise(recovery.Latest.Settings.Budget);

        if (!ledger.IsComplete && problem.Program?.Fingerprint() is { } now)
        {
            manifest = manifest with { Program = ledger.Program = manifest.Program?.Seeing(now) ?? now };
        }

        await session.StartAsync().ConfigureAwait(false);
        using var campaign = Campaign.Reopen(claim, manifest.ResumedWith(settings, options), recovery);
        return await session.RunAsync(ledger, campaign).ConfigureAwait(false);
    }

    /// <summary>A campaign's result or its estimate so far, whether it is running or not. It changes nothing.</summary>
    /// <exception cref="ProblemException">The folder holds no campaign that this version can read.</exception>
    public static Result Status(string folder)
    {
        ArgumentNullException.ThrowIfNull(folder);
        return CampaignView.Status(folder);
    }

    /// <summary>A campaign's result with its sample, and the problem and command behind it.</summary>
    internal static CampaignView Read(string folder) => CampaignView.Read(folder);

    /// <summary>Starts the next local run's actor system in the background, so that it overlaps reading the problem.</summary>
    internal static void Prepare() => LocalSystem.Prepare();

    /// <summary>The final settings, with a seed drawn if there is none.</summary>
    internal static MethodSettings Resolve(Problem problem, MethodSettings overrides)
    {
        var settings = Planner.Resolve(problem, overrides);
        return settings with { Seed = settings.Seed ?? Random.Shared.NextInt64(1L << 53) };
    }

    /// <summary>Runs a study made of trials, such as a threshold search, on the actors. No campaign is kept.</summary>
    /// <param name="problem">The problem whose model the trials run.</param>
    /// <param name="settings">From <see cref="Resolve"/>.</param>
    /// <param name="study">Asks for trials and makes something of them.</param>
    /// <param name="options">The threads and the time limit.</param>
    /// <param name="progress">Told how the trials are getting on.</param>
    /// <param name="cancellation">Stops the study.</param>
    /// <exception cref="OperationCanceledException">Cancelled, or out of time.</exception>
    internal static async Task<T> StudyAsync<T>(
        Problem problem,
        MethodSettings settings,
        Func<ITrials, Task<T>> study,
        RunOptions? options = null,
        IProgress<RunProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        using var session = new Session(options ?? new RunOptions(), progress, cancellation);
        await session.StartAsync().ConfigureAwait(false);
        return await session.StudyAsync(new Ledger(problem, settings, settings), study).ConfigureAwait(false);
    }
}
