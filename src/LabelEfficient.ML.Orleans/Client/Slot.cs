using System.Diagnostics;

namespace LabelEfficient.ML.Client;

/// <summary>A silo's part in a pass, until it is lost. One that comes back is a new member.</summary>
internal sealed class Member(SiloAddress address, bool[] holds)
{
    public SiloAddress Address => address;

    public bool[] Holds => holds;

    /// <summary>Of the results that it has finished, and the client has yet to collect.</summary>
    public long WaitingBytes { get; set; }

    public bool IsLost { get; set; }
}

/// <summary>A member's turn at a shard: to fingerprint its copy, or to process the request.</summary>
internal sealed record Claim(int Shard, bool Compares, bool MayReadLabels);

/// <summary>A result that lies on a silo.</summary>
internal sealed record Finished(Member Owner, int Shard, Guid Task, int Length);

/// <summary>One shard in one pass. The board's lock guards it.</summary>
internal sealed class Slot(int shard)
{
    public int Shard => shard;

    public bool HasVersion { get; private set; }

    /// <summary>The members that may be asked for the shard.</summary>
    public Member[] Readers { get; private set; } = [];

    /// <summary>The one member that may read labels, if the shard has no version.</summary>
    public Member? Home { get; private set; }

    /// <summary>Whether the pool has had labels from one copy, so that no other will do.</summary>
    public bool IsBound { get; private set; }

    /// <summary>The readers whose features have yet to be compared. Until there are none, the shard is not read.</summary>
    public List<Member> Uncompared { get; private set; } = [];

    public Member? Owner { get; set; }

    /// <summary>A member that had begun the shard when it joined, as for a client that has since died.</summary>
    public Member? Preferred { get; set; }

    public Finished? Finished { get; set; }

    /// <summary>Whether the result has labels of a shard with no version.</summary>
    public bool IsUnvouched { get; set; }

    public bool IsCollected { get; set; }

    /// <summary>From when it is collected until it is handed over.</summary>
    public MemoryStream? Result { get; set; }

    public long RowsRead { get; set; }

    public int Losses { get; set; }

    public Stopwatch? Unheld { get; set; }

    /// <summary>Every shard takes the members in one order, so two silos that share shards never give labels of one each.</summary>
    public void ChooseReaders(List<Member> members, KnownCopies copies, bool readsLabels)
    {
        Member[] holders = [.. members.Where(member => member.Holds[shard])];
        Member[] sound = Array.FindAll(holders, member => !copies.HasBlocked(member.Address));
        SiloAddress? source = copies.LabelSource(shard);
        Readers = readsLabels && source is not null ? Array.FindAll(holders, member => member.Address.Equals(source))
            : sound.Length > 0 ? sound
            : holders;
        Home = source is null ? Readers.FirstOrDefault() : Array.Find(holders, member => member.Address.Equals(source));
        (HasVersion, IsBound) = (copies.HasVersion(shard), source is not null);
        Uncompared = copies.Uncompared(shard, Readers);
        Preferred = Readers.Contains(Preferred) && (!readsLabels || MayReadLabels(Preferred!)) ? Preferred : null;
    }

    public bool MayReadLabels(Member member) => HasVersion || member == Home;
}
