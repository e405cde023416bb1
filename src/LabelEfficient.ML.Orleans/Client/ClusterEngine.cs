using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;
using LabelEfficient.ML.Wire;

namespace LabelEfficient.ML.Client;

/// <summary>One job on a cluster. A pass is named by what it asks, so a client that repeats a job finds the results of the last.</summary>
internal sealed class ClusterEngine(IGrainFactory grains, IReadOnlyList<string> shardNames, ClusterJobOptions options) : IShardEngine
{
    private const int MostAttempts = 10;

    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(2);

    private readonly string _job = options.JobName ?? Guid.NewGuid().ToString();
    private readonly ConcurrentDictionary<string, int> _timesAsked = [];
    private readonly ConcurrentDictionary<SiloAddress, bool> _silos = [];
    private readonly CancellationTokenSource _disposed = new();

    public IReadOnlyList<string> ShardNames => shardNames;

    public ClusterJobOptions Options => options;

    public SiloLink Link { get; } = new(grains);

    public KnownCopies Copies { get; } = new(shardNames);

    /// <summary>The silos that a pass does not wait for, since the last one waited in vain.</summary>
    public ConcurrentDictionary<SiloAddress, bool> Silent { get; } = [];

    public CancellationToken Disposed => _disposed.Token;

    public void Remember(SiloAddress silo) => _silos[silo] = true;

    public Terms TermsFor(Claim claim) => new(
        Copies.Client,
        Copies.Versions,
        Keeps: options.JobName is not null,
        claim.Compares,
        Copies.ComparedColumn,
        claim.MayReadLabels,
        WatchAfter: (options.Patience < options.StallTimeout ? options.Patience : options.StallTimeout) / 2,
        Link.MessageLimit);

    public async IAsyncEnumerable<ShardResult> RunAsync(
        ShardRequest request, IProgress<long>? rowsRead, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(_disposed.IsCancellationRequested, typeof(DistributedPool));
        byte[] bytes = BytesOf(request);
        var pass = new ClusterPass(this, Name(bytes), bytes, rowsRead, cancellationToken);
        await using (pass.ConfigureAwait(false))
        {
            for (int shard = 0; shard < shardNames.Count; shard++)
            {
                Task<ShardResult> collected = pass.CollectAsync();
                await ((Task)collected).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

                // With the caller's own token, which the pass's is only linked to.
                cancellationToken.ThrowIfCancellationRequested();
                yield return await collected.ConfigureAwait(false);
            }
        }
    }

    // A pass holds its first labels back by itself. This does the same for a first call that has several such passes.
    public T RunCall<T>(Func<T> work)
    {
        Copies.BeginCall();
        try
        {
            for (int attempt = 1; ; attempt++)
            {
                try
                {
                    return work();
                }
                catch (InvalidOperationException error) when (error.InnerException is SourceLostException && attempt < MostAttempts)
                {
                    if (!Copies.TryForgetLabelSources())
                    {
                        throw;
                    }
                }
            }
        }
        finally
        {
            Copies.EndCall();
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (!_disposed.IsCancellationRequested)
        {
            await _disposed.CancelAsync().ConfigureAwait(false);
            using var limit = new CancellationTokenSource(Farewell);
            await Task.WhenAll(_silos.Keys.Select(silo => Link.TrySendAsync(silo, new EndJob(_job), limit.Token))).ConfigureAwait(false);
        }
    }

    private static byte[] BytesOf(ShardRequest request)
    {
        using var stream = new MemoryStream();
        request.Save(stream);
        return stream.ToArray();
    }

    // Asking the same twice in one job reads the shards twice, since their labels may have been corrected in between.
    private PassId Name(byte[] request)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(request);
        hash.AppendData(Encoding.UTF8.GetBytes(string.Join('\0', shardNames)));
        string digest = Convert.ToHexString(hash.GetHashAndReset());
        return new PassId(_job, $"{digest}/{_timesAsked.AddOrUpdate(digest, 1, (_, times) => times + 1)}");
    }
}
