namespace LabelEfficient.ML.Wire;

// A client and a silo of different releases may talk: keep each alias, and add parameters only at the end.
// A parameter that the sender's release lacks arrives as null or zero, and so does one that the gateway's lacks.

/// <summary>One request of one job, on all its shards.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.pass")]
internal sealed record PassId(string Job, string Key);

/// <summary>What a client asks of a silo. Each is short, and harmless to repeat.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.call")]
internal abstract record Call;

/// <summary>Answered with <see cref="Holdings"/>, from the silo's shard of that number on, in a message within the limit.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.survey")]
internal sealed record Survey(PassId Pass, int MessageLimit, int First) : Call;

[GenerateSerializer, Immutable, Alias("labeleff.upload")]
internal sealed record Upload(PassId Pass, int Offset, int Length, byte[] Bytes) : Call;

/// <summary>Begins a shard unless it is begun, and is answered with its <see cref="ShardStatus"/>.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.work")]
internal sealed record Work(PassId Pass, int Shard, string Name, Guid Attempt, Terms? Terms) : Call;

/// <summary>How a shard is to be read. A 1.1 client sends none. "Labels" here are any values but the features.</summary>
/// <param name="Client">Unique to one opened pool, where a job's name is not.</param>
/// <param name="Versions">A digest of the versions of all the pool's shards.</param>
/// <param name="Keeps">Whether the job has a name.</param>
/// <param name="Compares">Asks for a <see cref="Fingerprint"/> of the request's features, in place of its result.</param>
/// <param name="ComparedColumn">The features that this pool's copies are compared on, once that is known.</param>
/// <param name="MayReadLabels">If false, a request that reads labels is declined.</param>
/// <param name="WatchAfter">How long features may be read with no report, before the silo begins again and watches each row.</param>
/// <param name="MessageLimit">The least MaxMessageBodySize that the client knows of.</param>
[GenerateSerializer, Immutable, Alias("labeleff.terms")]
internal sealed record Terms(
    string Client,
    string Versions,
    bool Keeps,
    bool Compares,
    string? ComparedColumn,
    bool MayReadLabels,
    TimeSpan WatchAfter,
    int MessageLimit);

/// <summary>Answered with a chunk of the result, or null if the silo no longer has it.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.fetch")]
internal sealed record Fetch(PassId Pass, int Shard, int Offset, Guid Task, int MessageLimit) : Call;

/// <summary>The client has the result, or no longer wants it. A named job's may be kept, for a client that picks the job up.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.release")]
internal sealed record Release(PassId Pass, int Shard, bool Keep, Guid Task) : Call;

[GenerateSerializer, Immutable, Alias("labeleff.end-pass")]
internal sealed record EndPass(PassId Pass, bool Keep) : Call;

[GenerateSerializer, Immutable, Alias("labeleff.keep-alive")]
internal sealed record KeepAlive(string Job) : Call;

[GenerateSerializer, Immutable, Alias("labeleff.end-job")]
internal sealed record EndJob(string Job) : Call;

/// <summary>The shards that a silo can read, and the numbers of those that it has begun in this pass. A 1.1 silo sends no copies.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.holdings")]
internal sealed record Holdings(string[] Names, int[] Begun, Copy[]? Copies, int MessageLimit, bool HasMore);

/// <summary>What a silo registered with a shard: its version, and a digest of its featurizer.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.copy")]
internal sealed record Copy(string? Version, string? Featurizer);

/// <summary>Hashes of one copy's feature column: of its type and slot names, and of its values in order.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.fingerprint")]
internal sealed record Fingerprint(string? Column, long Rows, ulong Slots, ulong Values)
{
    /// <summary>For a request that reads nothing of the shard.</summary>
    public static Fingerprint None { get; } = new(null, 0, 0, 0);
}

/// <summary>With no length, fingerprint or error, the shard is still being read, or cannot be until the request is sent.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.status")]
internal sealed record ShardStatus(
    bool NeedsRequest,
    long RowsRead,
    int? ResultLength,
    string? Error,
    Guid Task = default,
    bool ReadsLabels = false,
    TimeSpan Quiet = default,
    Fingerprint? Fingerprint = null);

/// <summary>A relay's answer when the silo gave none. An exception means that the gateway itself failed.</summary>
[GenerateSerializer, Immutable, Alias("labeleff.unreachable")]
internal sealed record Unreachable(string Cause);
