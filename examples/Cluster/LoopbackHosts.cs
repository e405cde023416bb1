using System.Net;
using System.Net.Sockets;
using LabelEfficient.ML;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using StackExchange.Redis;

namespace Cluster;

/// <summary>Silos and a client that talk over loopback. In production each is a process on a machine of its own.</summary>
/// <param name="redis">The Redis server that holds the membership. If null the first silo does, and the cluster dies with it.</param>
internal sealed class LoopbackHosts(string? redis) : IAsyncDisposable
{
    private readonly string _clusterId = $"diamonds-{Guid.NewGuid():N}";
    private readonly Stack<IHost> _hosts = [];
    private readonly List<IPEndPoint> _gateways = [];
    private IPEndPoint? _primary;

    public Task StartSiloAsync(params ClusterShard[] shards)
    {
        var (address, gateway) = FreeEndpoints();
        _primary ??= address;
        _gateways.Add(gateway);
        _hosts.Push(new HostBuilder().UseOrleans(silo =>
        {
            silo.AddLabelEfficientShards(shards).ConfigureEndpoints(IPAddress.Loopback, address.Port, gateway.Port);
            silo.Configure<ClusterOptions>(cluster => cluster.ClusterId = _clusterId);
            _ = redis is null
                ? silo.UseDevelopmentClustering(_primary)
                : silo.UseRedisClustering(options => options.ConfigurationOptions = ConfigurationOptions.Parse(redis));
        }).Build());
        return _hosts.Peek().StartAsync();
    }

    public Task<IClusterClient> ConnectAsync()
    {
        _hosts.Push(new HostBuilder().UseOrleansClient(client =>
        {
            client.Configure<ClusterOptions>(cluster => cluster.ClusterId = _clusterId);
            _ = redis is null
                ? client.UseStaticClustering([.. _gateways])
                : client.UseRedisClustering(options => options.ConfigurationOptions = ConfigurationOptions.Parse(redis));
        }).Build());
        return _hosts.Peek().ConnectToClusterAsync();
    }

    public async ValueTask DisposeAsync()
    {
        while (_hosts.TryPop(out IHost? host))
        {
            await host.StopAsync();
            host.Dispose();
        }
    }

    private static (IPEndPoint, IPEndPoint) FreeEndpoints()
    {
        using TcpListener first = new(IPAddress.Loopback, 0), second = new(IPAddress.Loopback, 0);
        first.Start();
        second.Start();
        return ((IPEndPoint)first.LocalEndpoint, (IPEndPoint)second.LocalEndpoint);
    }
}
