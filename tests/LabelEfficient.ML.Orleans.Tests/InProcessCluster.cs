using System.Net;
using LabelEfficient.ML.Wire;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace LabelEfficient.ML.Cluster.Tests;

/// <summary>Silos in this process, so that a test can change their data. The first holds no shard, and is the only gateway.</summary>
internal sealed class InProcessCluster : IAsyncDisposable
{
    private readonly string _clusterId = Guid.NewGuid().ToString("N");
    private readonly int _firstPort = LoopbackCluster.FreePorts();
    private readonly List<IHost> _hosts = [];

    public int SiloMessageLimit { get; init; } = 100 << 20;

    public IClusterClient Client { get; private set; }

    /// <summary>As 1.1 registered them.</summary>
    public Task<IHost> AddAsync(params (string Name, IDataView View)[] shards) =>
        AddAsync(silo => silo.AddLabelEfficient(shards.ToDictionary(shard => shard.Name, shard => shard.View)));

    public Task<IHost> AddAsync(IEnumerable<ClusterShard> shards) => AddAsync(silo => silo.AddLabelEfficientShards(shards));

    public async Task<IClusterClient> ConnectAsync(int messageLimit)
    {
        IHost host = new HostBuilder().UseOrleansClient(client => client
            .UseLocalhostClustering(_firstPort + 1, _clusterId, _clusterId)
            .Configure<ClientMessagingOptions>(messages => messages.MaxMessageBodySize = messageLimit)).Build();
        _hosts.Add(host);
        return await host.ConnectToClusterAsync(TimeSpan.FromMinutes(2));
    }

    public DistributedPool Open(params string[] shards) => Open(new ClusterJobOptions(), shards);

    public DistributedPool Open(ClusterJobOptions options, params string[] shards) => new MLContext(0).Data.OpenClusterPool(Client, shards, options);

    public async Task StopAsync(IHost silo)
    {
        await silo.StopAsync();
        await Outcome.UntilAsync(async () => !(await ActiveAsync()).Contains(AddressOf(silo)));
    }

    public async ValueTask DisposeAsync()
    {
        // With no time to leave in order.
        await Task.WhenAll(_hosts.Select(async host =>
        {
            await host.StopAsync(new CancellationToken(canceled: true)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            host.Dispose();
        }));
    }

    private static SiloAddress AddressOf(IHost silo) => silo.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress;

    private Task<SiloAddress[]> ActiveAsync() => Client.GetGrain<IRelayGrain>(0).ActiveSilos();

    private async Task<IHost> AddAsync(Action<ISiloBuilder> register)
    {
        Client ??= (await StartAsync(_firstPort, silo => silo.AddLabelEfficient(new Dictionary<string, IDataView>())))
            .Services.GetRequiredService<IClusterClient>();
        IHost host = await StartAsync(LoopbackCluster.FreePorts(), register);
        await Outcome.UntilAsync(async () => (await ActiveAsync()).Contains(AddressOf(host)));
        return host;
    }

    private async Task<IHost> StartAsync(int port, Action<ISiloBuilder> register)
    {
        IHost host = new HostBuilder().UseOrleans(silo => register(silo
            .UseLocalhostClustering(port, port == _firstPort ? port + 1 : 0, new IPEndPoint(IPAddress.Loopback, _firstPort), _clusterId, _clusterId)
            .Configure<SiloMessagingOptions>(messages => messages.MaxMessageBodySize = SiloMessageLimit))).Build();
        _hosts.Add(host);
        await host.StartAsync();
        return host;
    }
}
