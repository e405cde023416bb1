using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using LabelEfficient.ML.Wire;
using Microsoft.ML;

namespace LabelEfficient.ML.Silo;

/// <summary>A registered shard, featurized and ready to read.</summary>
internal sealed class HeldShard(string name, IDataView view, Copy copy)
{
    private volatile string? _slowFor;

    public string Name => name;

    public IDataView View => view;

    public Copy Copy => copy;

    /// <summary>The last client for which the shard was too slow to be followed by its progress reports.</summary>
    public string? SlowFor { get => _slowFor; set => _slowFor = value; }

    public static HeldShard[] Prepare(ClusterShard[] shards)
    {
        var digests = new Dictionary<ITransformer, string>(ReferenceEqualityComparer.Instance);
        return Array.ConvertAll(shards, shard =>
        {
            if (shard.Featurizer is not { } featurizer)
            {
                return new HeldShard(shard.Name, shard.Data, new Copy(shard.Version, null));
            }

            IDataView view = Try(
                shard, "does not suit its data. Give Data as it is before the featurizer", featurizer.Transform, shard.Data);
            digests[featurizer] = digests.GetValueOrDefault(featurizer) ?? Try(
                shard,
                "cannot be saved, and so cannot be compared. Give a CustomMapping a contract name, or apply that step to Data yourself",
                Digest,
                featurizer);
            return new HeldShard(shard.Name, view, new Copy(shard.Version, digests[featurizer]));
        });

        static TResult Try<T, TResult>(ClusterShard shard, string fault, Func<T, TResult> step, T argument)
        {
            try
            {
                return step(argument);
            }
            catch (Exception cause) when (cause is not OutOfMemoryException)
            {
                throw new ArgumentException($"The featurizer of the shard '{shard.Name}' {fault}. {cause.Message}", nameof(shards), cause);
            }
        }
    }

    // Of the saved model's entries, since the archive has the time of saving, and TrainingInfo the release of ML.NET.
    private static string Digest(ITransformer featurizer)
    {
        using var saved = new MemoryStream();
        new MLContext(0).Model.Save(featurizer, inputSchema: null, saved);
        using var archive = new ZipArchive(saved);
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var (path, entry) in archive.Entries
            .Select(entry => (Path: entry.FullName.Replace('\\', '/'), Entry: entry))
            .Where(file => !file.Path.StartsWith("TrainingInfo/", StringComparison.Ordinal))
            .OrderBy(file => file.Path, StringComparer.Ordinal))
        {
            // The text files describe a step for people, with the system's own line ends.
            if (!path.EndsWith(".txt", StringComparison.Ordinal))
            {
                using Stream content = entry.Open();
                hash.AppendData(Encoding.UTF8.GetBytes(path));
                hash.AppendData(SHA256.HashData(content));
            }
        }

        return Convert.ToHexString(hash.GetHashAndReset(), 0, 16);
    }
}
