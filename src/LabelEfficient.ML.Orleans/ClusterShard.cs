using Microsoft.ML;

namespace LabelEfficient.ML;

/// <summary>A shard as a silo registers it: its rows, and what shows that it agrees with those on other silos. Immutable.</summary>
public sealed class ClusterShard
{
    private const int LongestVersion = 200;

    private readonly string? _version;

    /// <summary>Names some rows. It reads none of them.</summary>
    /// <param name="name">What clients call the shard. Silos that share a name hold copies of one shard.</param>
    /// <param name="data">The rows, as they are before <see cref="Featurizer"/>.</param>
    /// <exception cref="ArgumentNullException">The data is null.</exception>
    /// <exception cref="ArgumentException">The name is null or blank.</exception>
    public ClusterShard(string name, IDataView data)
    {
        Name = string.IsNullOrWhiteSpace(name) ? throw new ArgumentException("A shard's name is blank. Name it.", nameof(name)) : name;
        Data = data ?? throw new ArgumentNullException(nameof(data), $"The shard '{name}' is null. Give it a data view.");
    }

    /// <summary>What clients call the shard.</summary>
    public string Name { get; }

    /// <summary>The rows, as they are before <see cref="Featurizer"/>.</summary>
    public IDataView Data { get; }

    /// <summary>
    /// Your word that all copies with this name and version have the same values, labels included: a snapshot's id, say.
    /// Change it whenever a value changes. If unset, a pool takes the shard's labels from one copy, and no other can stand in.
    /// </summary>
    /// <exception cref="ArgumentException">It is set to blank text, or to more than 200 characters.</exception>
    public string? Version
    {
        get => _version;
        init => _version = value is null || (!string.IsNullOrWhiteSpace(value) && value.Length <= LongestVersion)
            ? value
            : throw new ArgumentException(
                $"A shard's version must be text of 1 to {LongestVersion} characters. Give it one, or leave it unset.", nameof(Version));
    }

    /// <summary>
    /// The fitted steps that make the features, which the silo applies to <see cref="Data"/>. A pool is refused unless all its
    /// shards have the same featurizer, or none has one. It must be a model that ML.NET can save, since that is what is compared.
    /// </summary>
    public ITransformer? Featurizer { get; init; }
}
