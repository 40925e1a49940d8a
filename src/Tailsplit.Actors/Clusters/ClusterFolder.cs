using System.Globalization;
using System.Net;
using Akka.Configuration;
using Tailsplit.Actors.Campaigns;

namespace Tailsplit.Actors.Clusters;

/// <summary>All that a node needs to join: the settings, the coordinator's address and the certificates.</summary>
internal sealed record ClusterFolder(string SettingsPath, Config Settings, string Host, int Port, Certificates Certificates)
{
    public const string SettingsFile = "cluster.conf";
    private static readonly string[] Contents = [SettingsFile, Certificates.AuthorityFile, Certificates.NodeFile, Certificates.KeyFile];
    private static readonly TimeSpan UsualPatience = TimeSpan.FromSeconds(10);

    /// <summary>How long the coordinator and a worker bear with each other's silence.</summary>
    public TimeSpan Patience { get; } = Settings.GetTimeSpan("akka.cluster.failure-detector.acceptable-heartbeat-pause", UsualPatience);

    /// <param name="folder">Made if it is missing.</param>
    /// <param name="coordinator">HOST:PORT.</param>
    /// <exception cref="ProblemException">The address is wrong, or the folder holds a cluster already.</exception>
    public static void Create(string folder, string coordinator)
    {
        var colon = coordinator.LastIndexOf(':');
        var host = coordinator[..Math.Max(0, colon)];
        if (
            !int.TryParse(coordinator[(colon + 1)..], NumberStyles.None, CultureInfo.InvariantCulture, out var port)
            || !IsAddress(host, port)
            || (host.Contains(':') && host[0] != '[')
        )
        {
            throw new ProblemException(
                $"--coordinator: '{coordinator}' is no address that workers could call. Give HOST:PORT, such as node01:7400, "
                    + $"with a port from 1 to 65535."
            );
        }

        if (string.IsNullOrWhiteSpace(folder))
        {
            throw new ProblemException("the cluster's folder has an empty name.");
        }

        OpenSsl.Require();
        if (Array.Find(Contents, name => Path.Exists(Path.Combine(folder, name))) is { } taken)
        {
            throw new ProblemException(
                $"{folder}: it has a {taken} already, and new certificates would shut out its workers. Choose another folder, "
                    + $"or edit the address in {SettingsFile}."
            );
        }

        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(folder)
                : Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            Certificates.Create(folder);
            using var template = new StreamReader(typeof(ClusterFolder).Assembly.GetManifestResourceStream(SettingsFile)!);
            File.WriteAllText(
                Path.Combine(folder, SettingsFile),
                template
                    .ReadToEnd()
                    .Replace("host = \"127.0.0.1\"", $"host = \"{host.Trim('[', ']')}\"", StringComparison.Ordinal)
                    .Replace("port = 7400", $"port = {port}", StringComparison.Ordinal)
            );
        }
        catch (Exception fault) when (Files.IsFault(fault))
        {
            throw new ProblemException($"{folder}: cannot write the cluster's files: {fault.Message}");
        }
    }

    /// <exception cref="ProblemException">A file is missing, damaged, or open to other users.</exception>
    public static ClusterFolder Load(string folder)
    {
        if (Array.Find(Contents, name => !File.Exists(Path.Combine(folder, name))) is { } missing)
        {
            throw new ProblemException(
                $"{folder}: this is no cluster folder: it has no {missing}. Make one with 'tailsplit cluster init DIR "
                    + "--coordinator HOST:PORT'."
            );
        }

        OpenSsl.Require();
        var path = Path.Combine(folder, SettingsFile);
        try
        {
            var settings = ConfigurationFactory.ParseString(File.ReadAllText(path).ReplaceLineEndings("\n"));
            var (host, port) = (settings.GetString("tailsplit.coordinator.host", ""), settings.GetInt("tailsplit.coordinator.port"));
            return IsAddress(host, port)
                ? new ClusterFolder(path, settings, host, port, Certificates.Load(folder))
                : throw new ProblemException(
                    $"{path}: tailsplit.coordinator needs a host that workers can call, and a port from 1 to 65535."
                );
        }
        catch (Exception fault) when (fault is not ProblemException)
        {
            // The HOCON parser throws whatever it runs into.
            throw new ProblemException($"{(Files.IsFault(fault) ? folder : path)}: cannot be read: {fault.Message}");
        }
    }

    /// <summary>Whether other nodes could call this name. A wildcard address can only be listened on.</summary>
    public static bool IsHost(string host) =>
        Uri.CheckHostName(host) != UriHostNameType.Unknown
        && !(IPAddress.TryParse(host, out var address) && (address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any)));

    private static bool IsAddress(string host, int port) => IsHost(host) && port is > 0 and <= IPEndPoint.MaxPort;
}
