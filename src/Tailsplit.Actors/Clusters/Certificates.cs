using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Tailsplit.Actors.Clusters;

/// <summary>A cluster's own certificate authority, and the one certificate that it signs for all the nodes.</summary>
internal sealed record Certificates(X509Certificate2 Authority, X509Certificate2 Node)
{
    public const string AuthorityFile = "ca.crt";
    public const string NodeFile = "node.crt";
    public const string KeyFile = "node.key";
    private const int ValidYears = 20;
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    /// <summary>The authority's key is never written, so nothing else can ever be signed with it.</summary>
    public static void Create(string folder)
    {
        using var authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var nodeKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);

        // Nothing is gained by refusing a node whose clock is behind, or was never set.
        var (from, until) = (DateTimeOffset.UnixEpoch, DateTimeOffset.UtcNow.AddYears(ValidYears));

        var request = new CertificateRequest(
            $"CN=Tailsplit cluster {RandomNumberGenerator.GetHexString(12)}",
            authorityKey,
            HashAlgorithmName.SHA256
        );
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority(0));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        using var authority = request.CreateSelfSigned(from, until);

        request = new CertificateRequest("CN=Tailsplit node", nodeKey, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity());
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.DigitalSignature, critical: true));
        var (server, client) = (new Oid("1.3.6.1.5.5.7.3.1"), new Oid("1.3.6.1.5.5.7.3.2"));
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([server, client], critical: false));
        using var node = request.Create(authority, from, until, RandomNumberGenerator.GetBytes(16));

        var secret = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            secret.UnixCreateMode = OwnerOnly;
        }

        using var key = new StreamWriter(Path.Combine(folder, KeyFile), secret);
        key.WriteLine(nodeKey.ExportPkcs8PrivateKeyPem());
        File.WriteAllText(Path.Combine(folder, AuthorityFile), authority.ExportCertificatePem() + "\n");
        File.WriteAllText(Path.Combine(folder, NodeFile), node.ExportCertificatePem() + "\n");
    }

    public static Certificates Load(string folder)
    {
        var key = Path.Combine(folder, KeyFile);
        if (!OperatingSystem.IsWindows() && (File.GetUnixFileMode(key) & ~(OwnerOnly | UnixFileMode.UserExecute)) != 0)
        {
            throw new ProblemException(
                $"{key}: other users have access to this key, and with it could run programs on the workers. Run 'chmod 600' on it."
            );
        }

        try
        {
            // Windows serves TLS only with a key that came by way of PKCS#12.
            var node = X509Certificate2.CreateFromPemFile(Path.Combine(folder, NodeFile), key);
            var certificates = new Certificates(
                X509Certificate2.CreateFromPem(File.ReadAllText(Path.Combine(folder, AuthorityFile))),
                OperatingSystem.IsWindows() ? X509CertificateLoader.LoadPkcs12(node.Export(X509ContentType.Pkcs12), null) : node
            );
            return certificates.Trusts(node)
                ? certificates
                : throw new ProblemException(
                    $"{folder}: {NodeFile} was not signed by {AuthorityFile}, or is not valid by this machine's clock. "
                        + "Copy the whole folder again, or make a new one with 'tailsplit cluster init'."
                );
        }
        catch (Exception fault) when (fault is CryptographicException or ArgumentException)
        {
            throw new ProblemException(
                $"{folder}: the certificates or the key are damaged: {fault.Message} Make a new folder with 'tailsplit cluster init'."
            );
        }
    }

    /// <summary>Only the cluster's authority counts, never the machine's. Host names do not: all nodes share one certificate.</summary>
    public bool Trusts(X509Certificate2? peer)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.Add(Authority);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return peer is not null && chain.Build(peer);
    }
}
