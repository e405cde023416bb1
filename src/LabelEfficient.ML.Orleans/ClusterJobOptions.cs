namespace LabelEfficient.ML;

/// <summary>How a client runs a job on a cluster. Options are immutable: vary them with <c>with</c>.</summary>
public sealed record ClusterJobOptions
{
    private readonly string? _jobName;
    private readonly TimeSpan _patience = TimeSpan.FromSeconds(30);
    private readonly TimeSpan _stallTimeout = TimeSpan.FromMinutes(10);

    /// <summary>
    /// Makes the silos keep the job's results until its pool is disposed of, or the job is abandoned. A client that makes the
    /// same calls under the same name, with the same seed, reads the features once more, and gets whichever results still
    /// hold. Labels are kept only for shards that have a <see cref="ClusterShard.Version"/>.
    /// </summary>
    /// <exception cref="ArgumentException">It is set to blank text.</exception>
    public string? JobName
    {
        get => _jobName;
        init => _jobName = value is null || !string.IsNullOrWhiteSpace(value)
            ? value
            : throw new ArgumentException("The job's name is blank. Give it one, or leave it unset.", nameof(JobName));
    }

    /// <summary>
    /// How long a shard may have no live silo before the job fails, and how long a silo may take over one row's features
    /// before another copy is tried. The default is 30 seconds.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">It is set to under 2 seconds, or over 30 days.</exception>
    public TimeSpan Patience { get => _patience; init => _patience = Durations.Check(value, nameof(Patience)); }

    /// <summary>
    /// How long one row may take, label included, before its reading counts as blocked. The shard then goes to another copy, or
    /// the job fails. A whole shard may take any time. The default is 10 minutes.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">It is set to under 2 seconds, or over 30 days.</exception>
    public TimeSpan StallTimeout { get => _stallTimeout; init => _stallTimeout = Durations.Check(value, nameof(StallTimeout)); }
}
