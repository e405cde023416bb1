namespace LabelEfficient.ML.Wire;

// A client and a silo of different releases may talk: keep each alias, and add parameters only at the end.

/// <summary>One request of one job, on all its shards.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.pass")]
internal sealed record PassId(string Job, string Key);

/// <summary>What a client asks of a silo. Each is short, and harmless to repeat.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.call")]
internal abstract record Call
{
    /// <summary>The most bytes of a request or a result in one message.</summary>
    public const int ChunkBytes = 1 << 20;
}

/// <summary>Answered with <see cref="Holdings"/>.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.survey")]
internal sealed record Survey(PassId Pass) : Call;

[GenerateSerializer, Immutable, Alias("labeleff.upload")]
internal sealed record Upload(PassId Pass, int Offset, int Length, byte[] Bytes) : Call;

/// <summary>Begins a shard unless it is begun, and is answered with its <see cref="ShardStatus"/>.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.work")]
internal sealed record Work(PassId Pass, int Shard, string Name, Guid Attempt) : Call;

/// <summary>Answered with a chunk of the result, or null if the silo no longer has it.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.fetch")]
internal sealed record Fetch(PassId Pass, int Shard, int Offset) : Call;

/// <summary>The client has the result. A named job's is kept, for a client that picks the job up.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.release")]
internal sealed record Release(PassId Pass, int Shard, bool Keep) : Call;

[GenerateSerializer, Immutable, Alias("labeleff.end-pass")]
internal sealed record EndPass(PassId Pass, bool Keep) : Call;

[GenerateSerializer, Immutable, Alias("labeleff.keep-alive")]
internal sealed record KeepAlive(string Job) : Call;

[GenerateSerializer, Immutable, Alias("labeleff.end-job")]
internal sealed record EndJob(string Job) : Call;

/// <summary>The shards that a silo can read, and the numbers of those that it has begun in this pass.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.holdings")]
internal sealed record Holdings(string[] Names, int[] Begun);

/// <summary>With no length and no error, the shard is still being read, or cannot be until the request is sent.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.status")]
internal sealed record ShardStatus(bool NeedsRequest, long RowsRead, int? ResultLength, string? Error);

/// <summary>A relay's answer when the silo gave none. An exception means that the gateway itself failed.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.unreachable")]
internal sealed record Unreachable(string Cause);
