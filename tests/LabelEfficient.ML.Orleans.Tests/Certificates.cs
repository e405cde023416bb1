using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace LabelEfficient.ML.Cluster.Tests;

internal static class Certificates
{
    /// <summary>Makes an authority, NAME.pem, and returns the file of a certificate that it signed.</summary>
    public static string Issue(ScratchFolder folder, string name)
    {
        using ECDsa authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256), key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        DateTimeOffset now = DateTimeOffset.UtcNow;
        var request = new CertificateRequest($"CN={name}", authorityKey, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(true, false, 0, true));
        using X509Certificate2 authority = request.CreateSelfSigned(now.AddDays(-2), now.AddDays(2));
        using X509Certificate2 issued = new CertificateRequest("CN=labels", key, HashAlgorithmName.SHA256).Create(authority, now.AddDays(-1), now.AddDays(1), [1]);
        File.WriteAllText(folder[$"{name}.pem"], authority.ExportCertificatePem());
        File.WriteAllBytes(folder[$"{name}.pfx"], issued.CopyWithPrivateKey(key).Export(X509ContentType.Pfx));
        return folder[$"{name}.pfx"];
    }
}
