using System.Net;
using System.Net.Sockets;

namespace Tailsplit.Actors.Clusters;

/// <summary>Turns host names into addresses to listen on and to be called by.</summary>
internal static class Addresses
{
    /// <summary>Where Debian and Ubuntu put a machine's own name.</summary>
    private static readonly IPAddress DebianLoopback = new([127, 0, 1, 1]);

    /// <exception cref="SocketException">The name is unknown.</exception>
    public static IPAddress ToListenOn(string host) =>
        IPAddress.TryParse(host, out var given) ? given
        : Resolve(host) is var address && IsOwnNameOnLoopback(host, address) ? IPAddress.Any
        : address;

    /// <summary>What other nodes can call this machine, judging by its way to a host. Null if there is none.</summary>
    public static string? Towards(string host, int port)
    {
        try
        {
            var address = Resolve(host);
            if (IsOwnNameOnLoopback(host, address))
            {
                return host;
            }

            // Connecting a datagram socket sends nothing, but makes the system choose the interface.
            using var socket = new Socket(address.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            socket.Connect(address, port);
            return ((IPEndPoint)socket.LocalEndPoint!).Address.ToString();
        }
        catch (SocketException)
        {
            return null;
        }
    }

    /// <summary>Other machines find such a name on a network, but which one cannot be seen from here.</summary>
    public static bool IsOwnNameOnLoopback(string host, IPAddress address) =>
        IPAddress.IsLoopback(address)
        && Uri.CheckHostName(host) == UriHostNameType.Dns
        && !host.StartsWith("localhost", StringComparison.OrdinalIgnoreCase)
        && (address.Equals(DebianLoopback) || host.Split('.')[0].Equals(Environment.MachineName, StringComparison.OrdinalIgnoreCase));

    /// <summary>Prefers IPv4, as Akka does when it dials.</summary>
    private static IPAddress Resolve(string host) =>
        Dns.GetHostAddresses(host).MinBy(address => address.AddressFamily != AddressFamily.InterNetwork)
        ?? throw new SocketException((int)SocketError.HostNotFound);
}
