using System.Runtime.InteropServices;

namespace Tailsplit;

/// <summary>
/// On Linux .NET takes TLS, hashes and the seed that Akka asks for from OpenSSL, and aborts the process at their first use if that is
/// missing.
/// </summary>
internal static class OpenSsl
{
    /// <summary>The versions that .NET tries.</summary>
    private static readonly string[] Versions = ["3", "1.1", "4"];

    /// <summary>A copy beside the program serves only where the system has none. Once it is loaded, .NET finds it by name.</summary>
    private static readonly bool IsPresent =
        !OperatingSystem.IsLinux()
        || Array.Exists(["", AppContext.BaseDirectory], folder => Array.Exists(Versions, version => Load(folder, version)));

    /// <exception cref="ProblemException">It is missing.</exception>
    public static void Require()
    {
        if (!IsPresent)
        {
            throw new ProblemException(
                $"Tailsplit needs OpenSSL, and {Environment.MachineName} has no libssl.so.3. Install it (libssl3 on Debian, "
                    + "openssl-libs on "
                    + $"Red Hat), or copy libssl.so.3 and libcrypto.so.3 to {AppContext.BaseDirectory}."
            );
        }
    }

    private static bool Load(string folder, string version) =>
        NativeLibrary.TryLoad(Path.Join(folder, $"libcrypto.so.{version}"), out _)
        && NativeLibrary.TryLoad(Path.Join(folder, $"libssl.so.{version}"), out _);
}
