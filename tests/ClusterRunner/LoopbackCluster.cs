using System.Net.NetworkInformation;
using LabelEfficient.ML;
using Microsoft.Extensions.Hosting;
using Microsoft.ML;

namespace ClusterRunner;

/// <summary>Silos in processes of their own, and a client in this one.</summary>
public sealed class LoopbackCluster : IDisposable
{
    // Below the ports that the system gives to outgoing connections, one of which could take a killed silo's.
    private static int _lastPort = Random.Shared.Next(12_000, 28_000);

    private readonly string[][] _shards;
    private IHost _host;

    /// <param name="settings">What all the nodes share.</param>
    /// <param name="shards">For each silo, what it holds.</param>
    public LoopbackCluster(Func<Node, Node> settings, params string[][] shards)
    {
        _shards = shards;
        Settings = settings(new Node(Guid.NewGuid().ToString("N")) { Ports = [.. shards.Select(_ => FreePorts())] });
        Silos = new Child[shards.Length];
    }

    public Node Settings { get; }

    public Child[] Silos { get; }

    public IClusterClient Client { get; private set; }

    public bool ShortLived { get; init; } = true;

    /// <summary>If unset, each silo takes every core for its own.</summary>
    public int? CoresEach { get; init; }

    /// <summary>The first of two in a row.</summary>
    public static int FreePorts()
    {
        IPGlobalProperties network = IPGlobalProperties.GetIPGlobalProperties();
        HashSet<int> used = [.. network.GetActiveTcpListeners().Concat(network.GetActiveTcpConnections().Select(c => c.LocalEndPoint)).Select(end => end.Port)];
        int port = Interlocked.Add(ref _lastPort, 2);
        return used.Overlaps([port, port + 1]) ? FreePorts() : port;
    }

    public async Task StartAsync()
    {
        await StartSiloAsync(0);
        await Task.WhenAll(Enumerable.Range(1, Silos.Length - 1).Select(StartSiloAsync));
        _host = Settings.BuildClient();
        Client = await _host.ConnectToClusterAsync(TimeSpan.FromMinutes(2));
    }

    /// <summary>On its old port, if it had one, which tells the others at once that the old one is dead.</summary>
    public Task StartSiloAsync(int index)
    {
        Silos[index]?.Dispose();
        Silos[index] = Child.Start("silo", Settings with { Port = Settings.Ports[index], Shards = _shards[index] }, ShortLived, CoresEach);
        return Silos[index].WaitForAsync();
    }

    public DistributedPool Open(IEnumerable<string> shards, ClusterJobOptions options = null) => new MLContext(0).Data.OpenClusterPool(Client, shards, options);

    /// <summary>Summed over the silos, for those of the shards that each holds.</summary>
    public async Task<long> AskAsync(string question, params string[] shards) =>
        (await Task.WhenAll(Silos.Select((silo, i) => silo.AskAsync(question, [.. shards.Intersect(_shards[i])])))).Sum();

    public void Dispose()
    {
        Array.ForEach(Silos, silo => silo?.Dispose());
        _host?.Dispose();
    }
}
