using LabelEfficient.ML.Client;
using LabelEfficient.ML.Silo;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.ML;
using Orleans.Runtime.GrainDirectory;
using Orleans.Serialization;

namespace LabelEfficient.ML;

/// <summary>Runs the whole job on a Microsoft Orleans cluster, whose silos hold the shards of a pool.</summary>
public static class ClusterExtensions
{
    /// <summary>Lets clients work on these shards. The silo binds loopback unless its endpoints are configured otherwise.</summary>
    /// <param name="silo">The silo's builder.</param>
    /// <param name="shards">The shards that this silo can read, by name. Silos that share a name must have the same rows under it.</param>
    /// <param name="abandonAfter">How long a job may be silent before it is stopped and its memory freed. If unset, 10 minutes.</param>
    public static ISiloBuilder AddLabelEfficient(
        this ISiloBuilder silo, IReadOnlyDictionary<string, IDataView> shards, TimeSpan? abandonAfter = null)
    {
        ArgumentNullException.ThrowIfNull(silo);
        ArgumentNullException.ThrowIfNull(shards);
        TimeSpan limit = Durations.Check(abandonAfter ?? TimeSpan.FromMinutes(10), nameof(abandonAfter));
        Dictionary<string, IDataView> held = CheckNames(shards.Keys, nameof(shards)).ToDictionary(
            name => name,
            name => shards[name] ?? throw new ArgumentException($"The shard '{name}' is null. Give it a data view.", nameof(shards)));
        if (silo.Services.Any(service => service.ServiceType == typeof(JobStore)))
        {
            throw new InvalidOperationException("AddLabelEfficient has been called on this silo already. Pass all its shards in one call.");
        }

        silo.Services.AddSerializer(serializer => serializer.AddAssembly(typeof(ClusterExtensions).Assembly));
        silo.Services.AddSingleton(services => new JobStore(held, limit, services.GetRequiredService<ILogger<JobStore>>()));
        silo.Services.AddSingleton<IGrainDirectoryResolver, NoDirectory>();
        silo.Services.AddTransient(LoopbackDefault.CreateFactory);
        return silo.AddGrainService<ShardService>();
    }

    /// <summary>Starts a client's host, and throws if no silo lets it in. Orleans' own start waits for ever when it is refused.</summary>
    /// <param name="host">Built with <c>UseOrleansClient</c>, and not yet started.</param>
    /// <param name="timeout">If unset, 30 seconds.</param>
    /// <param name="cancellationToken">Stops the attempt.</param>
    /// <exception cref="TimeoutException">No silo let the client in.</exception>
    public static async Task<IClusterClient> ConnectToClusterAsync(
        this IHost host, TimeSpan? timeout = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(host);
        TimeSpan limit = Durations.Check(timeout ?? TimeSpan.FromSeconds(30), nameof(timeout));
        IClusterClient client = host.Services.GetService<IClusterClient>()
            ?? throw new ArgumentException("The host has no Orleans client. Build it with UseOrleansClient.", nameof(host));
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        stop.CancelAfter(limit);
        try
        {
            Task started = host.StartAsync(stop.Token);
            started.Ignore();
            await started.WaitAsync(stop.Token).ConfigureAwait(false);
            return client;
        }
        catch (Exception exception) when (stop.IsCancellationRequested)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw new TimeoutException(
                $"No silo let this client in within {limit.TotalSeconds:0} seconds. Check that one is running, and that the client has "
                    + "its address and cluster id. If the silos use TLS, give the client a certificate that they trust, with UseTls.",
                exception);
        }
    }

    /// <summary>Opens the pool that some shards make when laid end to end. It reads no row.</summary>
    /// <param name="catalog">The data catalog.</param>
    /// <param name="cluster">A connected client, or a silo's own grain factory.</param>
    /// <param name="shardNames">As the silos registered them, in the pool's order.</param>
    /// <param name="options">The job's name, and how long to wait for a shard.</param>
    public static DistributedPool OpenClusterPool(
        this DataOperationsCatalog catalog, IGrainFactory cluster, IEnumerable<string> shardNames, ClusterJobOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(cluster);
        return catalog.OpenDistributedPool(new ClusterEngine(cluster, CheckNames(shardNames, nameof(shardNames)), options ?? new()));
    }

    private static string[] CheckNames(IEnumerable<string> shardNames, string parameter)
    {
        ArgumentNullException.ThrowIfNull(shardNames, parameter);
        string[] names = [.. shardNames];
        var seen = new HashSet<string>();
        return Array.Exists(names, string.IsNullOrWhiteSpace) ? throw new ArgumentException("A shard's name is blank. Name it.", parameter)
            : Array.Find(names, name => !seen.Add(name)) is { } repeated
                ? throw new ArgumentException($"The shard '{repeated}' is named twice, which would count its rows twice.", parameter)
            : names;
    }
}
