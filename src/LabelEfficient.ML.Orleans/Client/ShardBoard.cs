using System.Diagnostics;
using LabelEfficient.ML.Wire;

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

/// <summary>Who does which shard of one pass. Results are collected in order of number, whoever finishes first. Thread-safe.</summary>
internal sealed class ShardBoard(IReadOnlyList<string> names, IProgress<long>? progress)
{
    private const long MostWaitingBytes = 256 << 20;
    private const int MostLosses = 10;

    private readonly Slot[] _slots = [.. names.Select(_ => new Slot())];
    private readonly List<Member> _members = [];
    private TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int _next;
    private long _rowsRead;

    /// <summary>Take this before looking at the board, and wait for it if there is nothing to do.</summary>
    public Task Changed => Volatile.Read(ref _changed).Task;

    public Member Join(SiloAddress silo, Holdings holdings)
    {
        HashSet<string> held = [.. holdings.Names];
        var member = new Member(silo, [.. names.Select(held.Contains)]);
        lock (_slots)
        {
            _members.Add(member);
            foreach (int shard in holdings.Begun)
            {
                _slots[shard].Preferred ??= member;
            }
        }

        return member;
    }

    /// <summary>The first free shard that the member holds. One with many results waiting may take only the shard that is due.</summary>
    public int? Claim(Member member)
    {
        lock (_slots)
        {
            int end = member.IsLost ? 0 : member.WaitingBytes < MostWaitingBytes ? _slots.Length : Math.Min(_next + 1, _slots.Length);
            for (int shard = _next; shard < end; shard++)
            {
                if (member.Holds[shard] && _slots[shard] is { Owner: null } slot && (slot.Preferred ?? member) == member)
                {
                    slot.Owner = member;
                    return shard;
                }
            }

            return null;
        }
    }

    public void Update(Member member, int shard, ShardStatus status)
    {
        lock (_slots)
        {
            Slot slot = _slots[shard];
            if (slot.Owner != member)
            {
                return;
            }

            if (status.ResultLength is { } length)
            {
                slot.Length = length;
                member.WaitingBytes += length;
                Signal();
            }

            // A shard that is done again does not count twice.
            if (status.RowsRead > slot.RowsRead)
            {
                _rowsRead += status.RowsRead - slot.RowsRead;
                slot.RowsRead = status.RowsRead;
                progress?.Report(_rowsRead);
            }
        }
    }

    /// <summary>Where the result that is due lies, once it is finished.</summary>
    public (Member Owner, int Length)? Due()
    {
        lock (_slots)
        {
            return _slots[_next] is { Owner: { } owner, Length: { } length } ? (owner, length) : null;
        }
    }

    public void Collected(Member owner, int length)
    {
        lock (_slots)
        {
            owner.WaitingBytes -= length;
            _next++;
            Signal();
        }
    }

    /// <summary>Frees the member's shards for others. It throws if one shard has lost silo after silo.</summary>
    public void Lose(Member member, int? shard, SiloLostException cause)
    {
        lock (_slots)
        {
            member.IsLost = true;
            _members.Remove(member);
            foreach (Slot slot in _slots)
            {
                slot.Preferred = slot.Preferred == member ? null : slot.Preferred;
                (slot.Owner, slot.Length) = slot.Owner == member ? (null, null) : (slot.Owner, slot.Length);
            }

            Signal();
            if (shard is { } lost && ++_slots[lost].Losses == MostLosses)
            {
                throw new InvalidOperationException(
                    $"The shard '{names[lost]}' lost its silo {MostLosses} times in one pass. {cause.Message} "
                        + "Look in the silos' logs; one that has too little memory for the shard dies each time.",
                    cause);
            }
        }
    }

    /// <summary>The shards still to come that no member holds, and the longest that one has been seen so.</summary>
    public (string[] Names, TimeSpan For) Unheld()
    {
        lock (_slots)
        {
            int[] coming = [.. Enumerable.Range(_next, _slots.Length - _next)];
            foreach (int shard in coming)
            {
                _slots[shard].Unheld = _members.Exists(member => member.Holds[shard]) ? null : _slots[shard].Unheld ?? Stopwatch.StartNew();
            }

            int[] unheld = Array.FindAll(coming, shard => _slots[shard].Unheld is not null);
            TimeSpan longest = unheld.Select(shard => _slots[shard].Unheld!.Elapsed).DefaultIfEmpty().Max();
            return (Array.ConvertAll(unheld, shard => names[shard]), longest);
        }
    }

    private void Signal() => Interlocked.Exchange(ref _changed, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();

    private sealed class Slot
    {
        public Member? Owner { get; set; }

        /// <summary>A member that had begun the shard when it joined, as for a client that has since died.</summary>
        public Member? Preferred { get; set; }

        public int? Length { get; set; }

        public long RowsRead { get; set; }

        public int Losses { get; set; }

        public Stopwatch? Unheld { get; set; }
    }
}
