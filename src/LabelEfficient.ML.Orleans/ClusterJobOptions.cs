namespace LabelEfficient.ML;

/// <summary>How a client runs a job on a cluster. Options are immutable: vary them with <c>with</c>.</summary>
public sealed record ClusterJobOptions
{
    private readonly string? _jobName;
    private readonly TimeSpan _patience = TimeSpan.FromSeconds(30);

    /// <summary>
    /// Makes the silos keep the job's results until its pool is disposed of, or the job is abandoned. A client that makes
    /// the same calls under the same name, with the same seed, gets those results without the shards being read again.
    /// </summary>
    public string? JobName
    {
        get => _jobName;
        init => _jobName = value is null || !string.IsNullOrWhiteSpace(value)
            ? value
            : throw new ArgumentException("The job's name is blank. Give it one, or leave it unset.", nameof(JobName));
    }

    /// <summary>How long a shard may have no live silo before the job fails. The default is 30 seconds.</summary>
    public TimeSpan Patience { get => _patience; init => _patience = Durations.Check(value, nameof(Patience)); }
}
