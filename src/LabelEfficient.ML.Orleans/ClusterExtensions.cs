using LabelEfficient.ML.Client;
using LabelEfficient.ML.Silo;
using LabelEfficient.ML.Wire;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Microsoft.ML;
using Orleans.Configuration;
using Orleans.Runtime.GrainDirectory;
using Orleans.Serialization;

namespace LabelEfficient.ML;

/// <summary>Runs the whole job on a Microsoft Orleans cluster, whose silos hold the shards of a pool.</summary>
public static class ClusterExtensions
{
    /// <summary>As <see cref="AddLabelEfficientShards"/>, for featurized views with no version and no featurizer to compare.</summary>
    /// <param name="silo">The silo's builder.</param>
    /// <param name="shards">The shards that this silo can read, by name. Silos that share a name must have the same rows under it.</param>
    /// <param name="abandonAfter">How long a job may be silent before it is stopped and its memory freed. If unset, 10 minutes.</param>
    /// <exception cref="ArgumentNullException">The builder or the dictionary is null.</exception>
    /// <exception cref="ArgumentException">A name is blank, or a view is null.</exception>
    /// <exception cref="ArgumentOutOfRangeException">The time is under 2 seconds, or over 30 days.</exception>
    /// <exception cref="InvalidOperationException">The silo has been given shards already.</exception>
    public static ISiloBuilder AddLabelEfficient(
        this ISiloBuilder silo, IReadOnlyDictionary<string, IDataView> shards, TimeSpan? abandonAfter = null)
    {
        ArgumentNullException.ThrowIfNull(silo);
        ArgumentNullException.ThrowIfNull(shards);
        IDataView ViewOf(string name) =>
            shards[name] ?? throw new ArgumentException($"The shard '{name}' is null. Give it a data view.", nameof(shards));
        string[] names = CheckNames(shards.Keys, nameof(shards));
        return silo.AddLabelEfficientShards(names.Select(name => new ClusterShard(name, ViewOf(name))), abandonAfter);
    }

    /// <summary>Lets clients work on these shards. The silo binds loopback unless the app or its hosting gives it an address.</summary>
    /// <param name="silo">The silo's builder.</param>
    /// <param name="shards">All the shards that this silo can read.</param>
    /// <param name="abandonAfter">How long a job may be silent before it is stopped and its memory freed. If unset, 10 minutes.</param>
    /// <exception cref="ArgumentNullException">The builder or the collection is null.</exception>
    /// <exception cref="ArgumentException">
    /// A shard is null, two have one name, or a featurizer does not suit its shard's data or cannot be saved.
    /// </exception>
    /// <exception cref="ArgumentOutOfRangeException">The time is under 2 seconds, or over 30 days.</exception>
    /// <exception cref="InvalidOperationException">The silo has been given shards already.</exception>
    public static ISiloBuilder AddLabelEfficientShards(
        this ISiloBuilder silo, IEnumerable<ClusterShard> shards, TimeSpan? abandonAfter = null)
    {
        ArgumentNullException.ThrowIfNull(silo);
        ArgumentNullException.ThrowIfNull(shards);
        TimeSpan limit = Durations.Check(abandonAfter ?? TimeSpan.FromMinutes(10), nameof(abandonAfter));
        ClusterShard[] given = [.. shards.Select(shard => shard ?? throw new ArgumentException("A shard is null.", nameof(shards)))];
        CheckNames(given.Select(shard => shard.Name), nameof(shards));
        if (silo.Services.Any(service => service.ServiceType == typeof(JobStore)))
        {
            throw new InvalidOperationException("AddLabelEfficient has been called on this silo already. Pass all its shards in one call.");
        }

        HeldShard[] held = HeldShard.Prepare(given);
        silo.Services.AddSerializer(serializer => serializer.AddAssembly(typeof(ClusterExtensions).Assembly));
        silo.Services.AddSingleton(services => new JobStore(
            held,
            limit,
            services.GetRequiredService<IOptions<SiloMessagingOptions>>().Value.MaxMessageBodySize,
            services.GetRequiredService<ILogger<JobStore>>()));
        silo.Services.AddSingleton<IGrainDirectoryResolver, NoDirectory>();
        silo.Services.AddTransient(LoopbackDefault.CreateFactory);
        return silo.AddGrainService<ShardService>();
    }

    /// <summary>Starts a client's host, and throws if no silo lets it in. Orleans' own start waits for ever when it is refused.</summary>
    /// <param name="host">Built with <c>UseOrleansClient</c>, and not yet started.</param>
    /// <param name="timeout">If unset, 30 seconds.</param>
    /// <param name="cancellationToken">Stops the attempt.</param>
    /// <exception cref="ArgumentNullException">The host is null.</exception>
    /// <exception cref="ArgumentException">The host has no Orleans client.</exception>
    /// <exception cref="ArgumentOutOfRangeException">The time is under 2 seconds, or over 30 days.</exception>
    /// <exception cref="InvalidOperationException">The client's MaxMessageBodySize is under 4,096 bytes.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    /// <exception cref="TimeoutException">No silo let the client in.</exception>
    public static async Task<IClusterClient> ConnectToClusterAsync(
        this IHost host, TimeSpan? timeout = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(host);
        TimeSpan limit = Durations.Check(timeout ?? TimeSpan.FromSeconds(30), nameof(timeout));
        IClusterClient client = host.Services.GetService<IClusterClient>()
            ?? throw new ArgumentException("The host has no Orleans client. Build it with UseOrleansClient.", nameof(host));
        SiloLink.CheckOwnLimit(client);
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
                    + "its address and cluster id. If the silos use TLS, give the client a certificate that they trust, with UseTls. "
                    + $"Orleans also cannot connect if MaxMessageBodySize is much under {MessageSize.Advised} on either side.",
                exception);
        }
    }

    /// <summary>Opens the pool that some shards make when laid end to end. It reads no row.</summary>
    /// <param name="catalog">The data catalog.</param>
    /// <param name="cluster">A connected client, or a silo's own grain factory.</param>
    /// <param name="shardNames">As the silos registered them, in the pool's order.</param>
    /// <param name="options">The job's name, and how long to wait for a shard.</param>
    /// <returns>
    /// A pool whose calls throw <see cref="InvalidOperationException"/> if a shard fails, is blocked or has no live silo, or if
    /// copies or featurizers do not agree.
    /// </returns>
    /// <exception cref="ArgumentNullException">The catalog, the cluster or the names are null.</exception>
    /// <exception cref="ArgumentException">There are no names, or one is blank or repeated.</exception>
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
