using System.ComponentModel;

namespace LabelEfficient.ML;

/// <summary>
/// What a <see cref="DistributedPool"/> needs of a cluster: to have one request processed on every shard. Advanced: only a cluster
/// engine of your own needs this.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Advanced)]
public interface IShardEngine : IAsyncDisposable
{
    /// <summary>The shards, in the pool's order. A shard's number is its index here.</summary>
    IReadOnlyList<string> ShardNames { get; }

    /// <summary>Calls <see cref="ShardRequest.Process"/> on every shard, where it lies, and yields the results by shard number.</summary>
    /// <param name="request">It gives the same result each time, so a shard may be tried again.</param>
    /// <param name="rowsRead">To be told, one report at a time, how many rows all the shards have read for this request.</param>
    /// <param name="cancellationToken">Stops the work on every shard.</param>
    IAsyncEnumerable<ShardResult> RunAsync(ShardRequest request, IProgress<long>? rowsRead, CancellationToken cancellationToken);

    /// <summary>Runs one call of the pool, which may make several requests. An engine may start it again after losing a machine.</summary>
    /// <typeparam name="T">What the call returns.</typeparam>
    /// <param name="work">The call. It blocks a thread of its own.</param>
    T RunCall<T>(Func<T> work) => work();
}
