using System.Net;
using System.Net.Sockets;

namespace Tailsplit.Common;

internal static class FreePort
{
    /// <summary>A port of 127.0.0.1 below those that the system deals out, so that no connection takes it between two campaigns.</summary>
    public static int Find()
    {
        for (var tries = 1; ; tries++)
        {
            try
            {
                using var probe = new TcpListener(IPAddress.Loopback, Random.Shared.Next(20_000, 32_000));
                probe.Start();
                return ((IPEndPoint)probe.LocalEndpoint).Port;
            }
            catch (SocketException) when (tries < 100)
            {
                // It is taken.
            }
        }
    }
}
