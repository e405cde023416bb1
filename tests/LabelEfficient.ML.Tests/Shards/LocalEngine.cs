using System.Runtime.CompilerServices;
using Microsoft.ML;

namespace LabelEfficient.ML.Tests.Shards;

/// <summary>An engine with no network, which still sends every request and result through its stored form.</summary>
public sealed class LocalEngine(params IDataView[] shards) : IShardEngine
{
    public IReadOnlyList<string> ShardNames { get; } = [.. shards.Select((_, number) => $"part{number}")];

    /// <summary>Told of each request's bytes.</summary>
    public Action<byte[]> Sent { get; init; }

    /// <summary>The shards to answer for, in place of each in turn.</summary>
    public int[] Order { get; init; }

    public static DistributedPool Open(params IDataView[] shards) => new LocalEngine(shards).Open();

    public DistributedPool Open() => new MLContext(0).Data.OpenDistributedPool(this);

    public async IAsyncEnumerable<ShardResult> RunAsync(ShardRequest request, IProgress<long> rowsRead, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        byte[] bytes = Bytes(request.Save);
        Sent?.Invoke(bytes);
        ShardRequest received = ShardRequest.Load(new MemoryStream(bytes));
        foreach (int number in Order ?? Enumerable.Range(0, shards.Length))
        {
            ShardResult result = received.Process(shards[number], number, null, cancellationToken);
            yield return await Task.FromResult(ShardResult.Load(new MemoryStream(Bytes(result.Save))));
        }
    }

    public ValueTask DisposeAsync() => default;

    private static byte[] Bytes(Action<Stream> save)
    {
        var stream = new MemoryStream();
        save(stream);
        return stream.ToArray();
    }
}
