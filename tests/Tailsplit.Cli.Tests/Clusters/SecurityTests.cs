using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Runtime.Serialization;
using System.Runtime.Versioning;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Akka.Actor;
using Tailsplit.Actors.Clusters;

namespace Tailsplit.Cli.Tests.Clusters;

[Collection(nameof(TestCluster))]
[UnsupportedOSPlatform("windows")]
public sealed class SecurityTests : IDisposable
{
    private static readonly MethodSettings Settings = new()
    {
        Seed = 31,
        Replicates = 8,
        Particles = 500,
    };
    private readonly TestCluster cluster = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => cluster.Dispose();

    [Fact]
    public async Task StrangersAndOtherVersionsCannotJoinOrDisturbARun()
    {
        // So that only a refusal ends a silent caller's connection.
        cluster.Configure("akka.remote { handshake-timeout = 10m, dot-netty.tcp.connection-timeout = 10m }");
        var run = RunAsync(workers: 1);
        await cluster.LoggedAsync("Listening");
        ClusterFolder.Create(cluster["other"], $"127.0.0.1:{cluster.Port}");

        var stranger = cluster.Start("worker", "--cluster", cluster["other"], "--threads", "1");
        await cluster.UntilAsync("the stranger's warning", () =>
            stranger.Errors.Contains("another cluster's certificate", StringComparison.Ordinal)
        );
        stranger.Kill();
        var member = CallAsync(Certificates.Load(cluster.Folder).Node);
        await CallAsync(Certificates.Load(cluster["other"]).Node).WaitAsync(TestCluster.Patience, Token);
        await CallAsync(null).WaitAsync(TestCluster.Patience, Token);
        Assert.False(member.IsCompleted, "The coordinator also hung up on its own certificate.");
        var refusal = await Assert.ThrowsAsync<ProblemException>(() =>
            new WorkerProcess(cluster.Folder, null, 1, _ => { }) { Version = "0.0.1-engine0" }.RunAsync(Token)
        );

        Assert.Contains("0.0.1-engine0", refusal.Message, StringComparison.Ordinal);
        Assert.Contains("is refused: it is Tailsplit 0.0.1-engine0", cluster.Log, StringComparison.Ordinal);
        Assert.DoesNotContain("joined", cluster.Log, StringComparison.Ordinal);
        cluster.Worker();
        Assert.Equal(MethodCase.Inline(TestCluster.Walk, Settings), MethodCase.Digits(await run));
    }

    [Fact]
    public async Task AStrangerOnADeadWorkersPortDoesNotDisturbTheCoordinator()
    {
        // The coordinator calls a dead worker until its silence has lasted this long.
        cluster.Configure("akka.cluster.failure-detector.acceptable-heartbeat-pause = 10m");
        var run = RunAsync(workers: 2);
        var worker = cluster.Worker();
        await cluster.LoggedAsync("joined");
        var port = int.Parse(
            System.Text.RegularExpressions.Regex.Match(cluster.Log, @"Worker 127.0.0.1:(\d+) joined").Groups[1].Value,
            null
        );
        ClusterFolder.Create(cluster["other"], $"127.0.0.1:{port}");
        worker.Kill();

        var stranger = CoordinatorHost.Open(cluster["other"]);
        await cluster.LoggedAsync("without this cluster's certificate was refused");
        await stranger.CloseAsync();
        _ = (cluster.Worker(), cluster.Worker());

        Assert.Equal(MethodCase.Inline(TestCluster.Walk, Settings), MethodCase.Digits(await run));
        Assert.DoesNotContain("starting it again", cluster.Log, StringComparison.Ordinal);
    }

    [Fact]
    public async Task MailThatCannotBeReadCostsTheCoordinatorOnlyARestart()
    {
        var run = RunAsync(workers: 1);
        await cluster.LoggedAsync("Listening");
        var folder = ClusterFolder.Load(cluster.Folder);
        var system = ClusterSystem.Start(folder, new("visitor", ClusterSystem.Version, "127.0.0.1", "127.0.0.1", 0), () => { }, () => { });
        var membership = Akka.Cluster.Cluster.Get(system);
        await membership.JoinSeedNodesAsync([ClusterSystem.CoordinatorOf(folder)], Token);
        var coordinator = membership.State.Members.Single(member => member.HasRole(ClusterSystem.CoordinatorRole)).UniqueAddress;

        system
            .ActorSelection(new RootActorPath(coordinator.Address) / "user" / Endpoint.Name)
            .Tell(
                new Packet(
                    Endpoint.NameOf(membership.SelfUniqueAddress),
                    Endpoint.NameOf(coordinator),
                    PacketKind.LastPart,
                    0,
                    "{"u8.ToArray()
                )
            );

        await cluster.LoggedAsync("starting it again");
        await system.Terminate();
        cluster.Worker();
        Assert.Equal(MethodCase.Inline(TestCluster.Walk, Settings), MethodCase.Digits(await run));
    }

    [Fact]
    public async Task NoSettingTurnsOffTlsOrAllowsOtherSerialisersOrRemoteDeployment()
    {
        File.AppendAllText(
            Path.Combine(cluster.Folder, ClusterFolder.SettingsFile),
            """
            akka.remote { untrusted-mode = off, dot-netty.tcp.enable-ssl = false }
            akka.actor.serializers.json = "Akka.Serialization.NewtonSoftJsonSerializer, Akka"
            """
        );
        var host = CoordinatorHost.Open(cluster.Folder);
        var system = (ExtendedActorSystem)host.System;

        Assert.Equal("akka.ssl.tcp", system.Provider.DefaultAddress.Protocol);
        Assert.True(((Akka.Remote.IRemoteActorRefProvider)system.Provider).RemoteSettings.UntrustedMode);
        Assert.Throws<SerializationException>(() => system.Serialization.Deserialize("{}"u8.ToArray(), 1, ""));
        Assert.Contains(
            "Stop whatever has the port",
            Assert.Throws<ProblemException>(() => CoordinatorHost.Open(cluster.Folder)).Message,
            StringComparison.Ordinal
        );
        await host.CloseAsync();
    }

    [Fact]
    public async Task InitMakesAKeyForItsOwnerAloneAndAWorkerRefusesOneThatOthersCanRead()
    {
        await cluster.Start("cluster", "init", cluster["new"], "--coordinator", $"127.0.0.1:{cluster.Port}").ExitsAsync(0);
        var key = Path.Combine(cluster["new"], Certificates.KeyFile);
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(key));
        File.SetUnixFileMode(key, UnixFileMode.UserRead | UnixFileMode.GroupRead);

        var worker = cluster.Start("worker", "--cluster", cluster["new"]);

        await worker.ExitsAsync(2);
        Assert.Contains("chmod 600", worker.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("node01")]
    [InlineData("7400")]
    [InlineData("node01:0")]
    [InlineData("node01:70000")]
    [InlineData("0.0.0.0:7400")]
    [InlineData("::1:7400")]
    [InlineData("a\" b:7400")]
    public void InitRefusesAnAddressThatCannotBeCalled(string address)
    {
        Assert.Contains(
            "HOST:PORT",
            Assert.Throws<ProblemException>(() => ClusterFolder.Create(cluster["new"], address)).Message,
            StringComparison.Ordinal
        );
        Assert.False(Directory.Exists(cluster["new"]));
    }

    [Fact]
    public void ANewCertificateIsValidOnANodeWhoseClockIsBehind()
    {
        var certificates = Certificates.Load(cluster.Folder);

        Assert.All([certificates.Authority, certificates.Node], each => Assert.True(each.NotBefore < DateTime.Now.AddYears(-1)));
    }

    [Fact]
    public void InitNeverReplacesAClustersCertificates()
    {
        var before = Certificates.Load(cluster.Folder).Authority.Thumbprint;

        Assert.Throws<ProblemException>(() => ClusterFolder.Create(cluster.Folder, "127.0.0.1:7401"));
        Assert.Equal(before, Certificates.Load(cluster.Folder).Authority.Thumbprint);
    }

    [Fact]
    public async Task ALocalRunOpensNoPortAndLoadsNoClusterAssembly()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "This reads /proc.");
        var local = cluster.Run("--replicates", "1000000", "--threads", "1");
        await cluster.LoggedAsync("The pilot chose");
        local.Signal("STOP");

        var internet = new[] { "tcp", "tcp6", "udp", "udp6" }
            .Select(table => $"/proc/{local.Id}/net/{table}")
            .Where(File.Exists)
            .SelectMany(File.ReadLines)
            .Select(line => $"socket:[{line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[9]}]");
        Assert.Empty(
            new DirectoryInfo($"/proc/{local.Id}/fd").EnumerateFileSystemInfos().Select(open => open.LinkTarget).Intersect(internet)
        );
        var loaded = File.ReadAllText($"/proc/{local.Id}/maps");
        Assert.Contains("Akka.dll", loaded, StringComparison.Ordinal);
        Assert.DoesNotMatch("Akka.Cluster|Akka.Remote|DotNetty", loaded);
    }

    private Task<Result> RunAsync(int workers) =>
        cluster.Running = Simulation.RunAsync(
            TestCluster.Walk,
            new RunOptions
            {
                Method = Settings,
                Threads = 0,
                Cluster = cluster.Folder,
                Workers = workers,
                Folder = cluster.Campaign,
                MaxTime = TestCluster.Patience,
            },
            null,
            Token
        );

    /// <summary>Calls the coordinator with this certificate, and ends when it hangs up.</summary>
    private async Task CallAsync(X509Certificate2? certificate)
    {
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, cluster.Port, Token);
        var ours = Certificates.Load(cluster.Folder);
        using var tls = new SslStream(
            client.GetStream(),
            false,
            (_, server, _, _) => ours.Trusts(server as X509Certificate2),
            (_, _, _, _, _) => certificate!
        );
        try
        {
            await tls.AuthenticateAsClientAsync(
                new SslClientAuthenticationOptions { TargetHost = "coordinator", AllowTlsResume = false },
                Token
            );
            Assert.Equal(0, await tls.ReadAsync(new byte[1], Token));
        }
        catch (Exception refusal) when (refusal is AuthenticationException or IOException)
        {
            // A refusal may come during the handshake or after it.
        }
    }
}
