using System.Security.Cryptography;
using System.Text;
using LabelEfficient.ML.Wire;

namespace LabelEfficient.ML.Client;

/// <summary>What one pool has learned of the silos' copies of its shards. It throws where two are found to differ. Thread-safe.</summary>
internal sealed class KnownCopies(IReadOnlyList<string> names)
{
    private const string Reopen = "open the pool again";

    private readonly Known[] _shards = [.. names.Select(_ => new Known())];
    private readonly HashSet<SiloAddress> _blocked = [];
    private (int Shard, SiloAddress Silo, string? Featurizer)? _first;
    private string? _versions;
    private volatile string? _comparedColumn;
    private int _calls;
    private bool _gaveOutLabels;

    public string Client { get; } = Guid.NewGuid().ToString("N");

    public string? ComparedColumn => _comparedColumn;

    /// <summary>Changes with the version of any shard. While one has yet to be seen, it is like no other client's.</summary>
    public string Versions
    {
        get
        {
            lock (_shards)
            {
                return _versions ??= Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(
                    string.Join('\0', _shards.Select(known => known.Registered is var (_, copy) ? copy.Version : Client)))));
            }
        }
    }

    /// <summary>Whether the one call under way is all that has had labels, so that it could start again on other copies.</summary>
    public bool CanForgetLabelSources
    {
        get
        {
            lock (_shards)
            {
                return _calls == 1 && !_gaveOutLabels;
            }
        }
    }

    public void BeginCall()
    {
        lock (_shards)
        {
            _gaveOutLabels |= _calls++ == 0 && HasLabelSource();
        }
    }

    public void EndCall()
    {
        lock (_shards)
        {
            _calls--;
            _gaveOutLabels |= HasLabelSource();
        }
    }

    public bool TryForgetLabelSources()
    {
        lock (_shards)
        {
            Array.ForEach(CanForgetLabelSources ? _shards : [], known => known.LabelSource = null);
            return CanForgetLabelSources;
        }
    }

    /// <summary>Which of the pool's shards the silo can be asked for.</summary>
    public bool[] Admit(SiloAddress silo, Holdings holdings)
    {
        var places = holdings.Names.Select((name, place) => (name, place)).ToDictionary();
        lock (_shards)
        {
            for (int shard = 0; shard < names.Count; shard++)
            {
                if (!places.TryGetValue(names[shard], out int place))
                {
                    continue;
                }

                if (holdings.Copies is null)
                {
                    _shards[shard].OldSilo = silo;
                }
                else
                {
                    Register(shard, silo, holdings.Copies[place]);
                }
            }
        }

        return [.. names.Select(name => holdings.Copies is not null && places.ContainsKey(name))];
    }

    public void Compare(int shard, SiloAddress silo, Fingerprint seen)
    {
        lock (_shards)
        {
            // Calls that began together may have asked about different columns. This copy is then asked again.
            if (seen.Column is null || (_comparedColumn ??= seen.Column) != seen.Column)
            {
                return;
            }

            var (other, known) = _shards[shard].Features ??= (silo, seen);
            string? difference = known.Rows != seen.Rows ? $"they have {known.Rows} and {seen.Rows} rows"
                : known.Slots != seen.Slots ? $"the slots of '{seen.Column}' differ in their names, order, number or type"
                : known.Values != seen.Values ? $"the values of '{seen.Column}', or the order of the rows, are not the same"
                : null;
            if (difference is not null)
            {
                throw new InvalidOperationException(
                    $"The copies of the shard '{names[shard]}' on the silos {other.Endpoint} and {silo.Endpoint} differ: {difference}. "
                        + $"Give both the same data and featurizer, or stop the silo that is out of date, and {Reopen}.");
            }

            _shards[shard].Compared.Add(silo);
        }
    }

    /// <summary>Those of a shard's readers whose features must be compared before it is read.</summary>
    public List<Member> Uncompared(int shard, Member[] readers)
    {
        lock (_shards)
        {
            Known known = _shards[shard];
            return readers.Length > 1 || known.Features is not null ? [.. readers.Where(one => !known.Compared.Contains(one.Address))] : [];
        }
    }

    public bool HasVersion(int shard)
    {
        lock (_shards)
        {
            return _shards[shard].Registered?.Copy.Version is not null;
        }
    }

    /// <summary>The silo that has given this pool labels of a shard with no version, and so must give all the rest.</summary>
    public SiloAddress? LabelSource(int shard)
    {
        lock (_shards)
        {
            return _shards[shard].LabelSource;
        }
    }

    public void FixLabelSource(int shard, SiloAddress silo)
    {
        lock (_shards)
        {
            if (!(_shards[shard].LabelSource ??= silo).Equals(silo))
            {
                throw new InvalidOperationException(LabelSourceLost(shard));
            }
        }
    }

    /// <summary>A silo that has blocked is asked only for what no other can give.</summary>
    public void MarkBlocked(SiloAddress silo)
    {
        lock (_shards)
        {
            _blocked.Add(silo);
        }
    }

    public bool HasBlocked(SiloAddress silo)
    {
        lock (_shards)
        {
            return _blocked.Contains(silo);
        }
    }

    public string LabelSourceLost(int shard) =>
        $"This pool has read labels or other columns of the shard '{names[shard]}' from the silo {LabelSource(shard)?.Endpoint}, which is "
            + "lost. The shard has no version, so no other copy is known to agree. To go on with another copy, save the selection, "
            + $"{Reopen} and load it. To let copies stand in for each other, register them with one ClusterShard.Version.";

    public string NoSiloHolds(int[] shards)
    {
        lock (_shards)
        {
            foreach (int shard in shards.Where(shard => _shards[shard].OldSilo is not null).Take(1))
            {
                return $"The silo {_shards[shard].OldSilo!.Endpoint}, which holds the shard '{names[shard]}', or the gateway to it, runs "
                    + "LabelEfficient.ML.Orleans 1.1, and cannot show that copies agree. Update the package on every silo.";
            }
        }

        string listed = string.Join(", ", shards.Take(10).Select(shard => $"'{names[shard]}'"));
        string more = shards.Length > 10 ? $" and {shards.Length - 10} more" : "";
        return $"No live silo holds the shard{(shards.Length > 1 ? "s" : "")} {listed}{more}. Check the name, or start a silo "
            + "that registers it with AddLabelEfficientShards, and run the job again.";
    }

    private static string Describe(string? version) => version is null ? "no version" : $"the version '{version}'";

    private bool HasLabelSource() => Array.Exists(_shards, known => known.LabelSource is not null);

    private void Register(int shard, SiloAddress silo, Copy copy)
    {
        _versions = _shards[shard].Registered is null ? null : _versions;
        var (other, known) = _shards[shard].Registered ??= (silo, copy);
        if (known.Version != copy.Version)
        {
            throw new InvalidOperationException(
                $"The shard '{names[shard]}' was registered with {Describe(known.Version)} on the silo {other.Endpoint}, and with "
                    + $"{Describe(copy.Version)} on {silo.Endpoint}. Bring every copy to one version, or stop the silo that is out of "
                    + $"date, and {Reopen}.");
        }

        var first = _first ??= (shard, silo, copy.Featurizer);
        if (first.Featurizer != copy.Featurizer)
        {
            string fault = first.Featurizer is null || copy.Featurizer is null ? "only one has a featurizer" : "their featurizers differ";
            throw new InvalidOperationException(
                $"The shard '{names[first.Shard]}' on the silo {first.Silo.Endpoint} cannot be pooled with '{names[shard]}' on "
                    + $"{silo.Endpoint}: {fault}. Fit the featurizer once, save it, register that with every shard, and {Reopen}.");
        }
    }

    private sealed class Known
    {
        public (SiloAddress Silo, Copy Copy)? Registered { get; set; }

        public (SiloAddress Silo, Fingerprint Fingerprint)? Features { get; set; }

        public HashSet<SiloAddress> Compared { get; } = [];

        public SiloAddress? LabelSource { get; set; }

        /// <summary>A holder that is passed over, since it or the gateway runs 1.1.</summary>
        public SiloAddress? OldSilo { get; set; }
    }
}
