using System.Net;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using LabelEfficient.ML;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.ML;
using Orleans.Configuration;
using Orleans.Connections.Security;
using StackExchange.Redis;

namespace ClusterRunner;

/// <summary>The settings of one silo or client. All else is Orleans' default, the message limit and the timeouts included.</summary>
public sealed record Node(string ClusterId)
{
    public string[] Shards { get; init; } = [];

    /// <summary>A silo's gateway has the next port.</summary>
    public int Port { get; init; }

    /// <summary>Of every silo. The first holds the membership, unless Redis does.</summary>
    public int[] Ports { get; init; } = [];

    public int? RedisPort { get; init; }

    public TimeSpan? AbandonAfter { get; init; }

    /// <summary>If false, a silo that stops answering stays a member for good.</summary>
    public bool NoticesDeaths { get; init; } = true;

    /// <summary>The file of the authority to trust, which turns TLS on.</summary>
    public string Authority { get; init; }

    public string Certificate { get; init; }

    public string JobName { get; init; }

    /// <summary>The step at which a client process waits to be killed.</summary>
    public string StopAt { get; init; }

    private ConfigurationOptions Redis => ConfigurationOptions.Parse($"127.0.0.1:{RedisPort},abortConnect=false");

    public IHost BuildSilo(Dictionary<string, IDataView> shards) => new HostBuilder()
        .ConfigureLogging(logs => logs.SetMinimumLevel(LogLevel.Warning).AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace))
        .UseOrleans(silo =>
        {
            // No address is set, so that the tests see the package's default.
            silo.AddLabelEfficient(shards, AbandonAfter)
                .Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = ClusterId)
                .Configure<ClusterMembershipOptions>(membership => membership.LivenessEnabled = NoticesDeaths)
                .Configure<EndpointOptions>(endpoints => (endpoints.SiloPort, endpoints.GatewayPort) = (Port, Port + 1));
            _ = RedisPort is null ? silo.UseDevelopmentClustering(new IPEndPoint(IPAddress.Loopback, Ports[0])) : silo.UseRedisClustering(redis => redis.ConfigurationOptions = Redis);
            _ = Authority is null ? silo : silo.UseTls(Secure);
        }).Build();

    public IHost BuildClient() => new HostBuilder().UseOrleansClient(client =>
    {
        client.Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = ClusterId);
        _ = RedisPort is null
            ? client.UseStaticClustering([.. Ports.Select(port => new IPEndPoint(IPAddress.Loopback, port + 1))])
            : client.UseRedisClustering(redis => redis.ConfigurationOptions = Redis);
        _ = Authority is null ? client : client.UseTls(Secure);
    }).Build();

    // As docs/cluster.md has it, but that a client may have no certificate.
    private void Secure(TlsOptions tls)
    {
        var authority = X509Certificate2.CreateFromPem(File.ReadAllText(Authority));
        tls.LocalCertificate = Certificate is null ? null : new X509Certificate2(Certificate);
        tls.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.ClientCertificateMode = Certificate is null ? RemoteCertificateMode.NoCertificate : RemoteCertificateMode.RequireCertificate;
        tls.OnAuthenticateAsClient = (_, options) => options.TargetHost = "labels";
        tls.RemoteCertificateValidation = (certificate, _, errors) =>
        {
            using var chain = new X509Chain();
            chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
            chain.ChainPolicy.CustomTrustStore.Add(authority);
            chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
            return (errors & ~SslPolicyErrors.RemoteCertificateChainErrors) == 0 && chain.Build(certificate);
        };
    }
}
