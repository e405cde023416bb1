using LabelEfficient.ML.Wire;

namespace LabelEfficient.ML.Silo;

/// <summary>One pass on one silo: its request, as it arrives, and the shards that have been begun. The store's lock guards it.</summary>
internal sealed class SiloPass
{
    // The largest stored file, with its envelope.
    private const int MostRequestBytes = 2_000_000_100;

    private byte[]? _arriving;
    private int _received;

    public Dictionary<Guid, ShardTask> Tasks { get; } = [];

    /// <summary>Those that began a shard. A repeat of one may arrive after its result has gone, and must not buy labels again.</summary>
    public HashSet<Guid> Attempts { get; } = [];

    /// <summary>Null until it is whole. It is parsed on a task's thread, since a wide one takes seconds.</summary>
    public Lazy<ShardRequest>? Request { get; private set; }

    public void Receive(Upload chunk)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(chunk.Length, MostRequestBytes);

        // After a gap, the client is asked for the request again.
        if (Request is not null || chunk.Offset != _received)
        {
            return;
        }

        byte[] bytes = _arriving ??= new byte[chunk.Length];
        chunk.Bytes.CopyTo(bytes, chunk.Offset);
        _received += chunk.Bytes.Length;
        if (_received == bytes.Length)
        {
            (Request, _arriving, _received) = (new(() => ShardRequest.Load(new MemoryStream(bytes))), null, 0);
        }
    }

    /// <summary>Stops the shards that are being read, and frees all but the results that are kept.</summary>
    public void End()
    {
        Array.ForEach([.. Tasks.Values.Where(task => !task.IsKept)], Drop);
        Attempts.Clear();
        (Request, _arriving, _received) = (null, null, 0);
    }

    public void Drop(ShardTask task)
    {
        task.Dispose();
        Tasks.Remove(task.Id);
    }
}
