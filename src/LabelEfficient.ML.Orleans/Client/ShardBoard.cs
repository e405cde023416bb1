using System.Diagnostics;
using LabelEfficient.ML.Wire;

namespace LabelEfficient.ML.Client;

/// <summary>Who does which shard of one pass. Results are collected in order of number, whoever finishes first. Thread-safe.</summary>
internal sealed class ShardBoard(IReadOnlyList<string> names, KnownCopies copies, IProgress<long>? progress, long mostBytes = 256 << 20)
{
    private const int MostLosses = 10;

    private readonly Slot[] _slots = [.. names.Select((_, shard) => new Slot(shard))];
    private List<Member> _members = [];
    private TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private bool _isOpen;

    // False until a silo says so, since the client does not look inside a request.
    private bool _readsLabels;
    private int _nextToCollect;
    private int _nextToHandOver;
    private long _heldBytes;
    private long _rowsRead;

    /// <summary>Take this before looking at the board, and wait for it if there is nothing to do.</summary>
    public Task Changed => Volatile.Read(ref _changed).Task;

    private IEnumerable<Slot> Coming => _slots.Skip(_nextToCollect).Where(slot => !slot.IsCollected);

    public Member Join(Member member, int[] begun)
    {
        lock (_slots)
        {
            _members.Add(member);
            Array.ForEach(begun, shard => _slots[shard].Preferred ??= member);
            Replan();
        }

        return member;
    }

    /// <summary>Lets the work start, with the members in an order that every client would give them. True the first time.</summary>
    public bool Open()
    {
        lock (_slots)
        {
            if (_isOpen)
            {
                return false;
            }

            _members = [.. _members.OrderByDescending(member => member.Holds.Count(holds => holds)).ThenBy(member => member.Address)];
            _isOpen = true;
            Replan();
            return true;
        }
    }

    /// <summary>A copy to compare, or else the first free shard. A member with many results waiting may take only the one due.</summary>
    public Claim? Claim(Member member)
    {
        lock (_slots)
        {
            if (!_isOpen || member.IsLost)
            {
                return null;
            }

            if (Coming.FirstOrDefault(slot => slot.Uncompared.Contains(member)) is { } uncompared)
            {
                return new Claim(uncompared.Shard, Compares: true, MayReadLabels: false);
            }

            // No label is paid for while a comparison could still end the pass.
            if (Coming.Any(slot => slot.Uncompared.Count > 0))
            {
                return null;
            }

            foreach (Slot slot in Coming.Take(member.WaitingBytes < mostBytes ? _slots.Length : 1))
            {
                if (slot.Owner is null && (slot.Preferred ?? member) == member && slot.Readers.Contains(member)
                    && (!_readsLabels || slot.MayReadLabels(member)))
                {
                    slot.Owner = member;
                    return new Claim(slot.Shard, Compares: false, slot.MayReadLabels(member));
                }
            }

            return null;
        }
    }

    /// <summary>False if the claim is over without a result to collect, so that the silo can drop it.</summary>
    public bool Update(Member member, Claim claim, ShardStatus status)
    {
        lock (_slots)
        {
            Slot slot = _slots[claim.Shard];
            return claim.Compares ? UpdateComparison(member, slot, status) : UpdateReading(member, slot, claim, status);
        }
    }

    /// <summary>Takes a shard from a member whose reading does not move, if a copy that has not blocked can stand in.</summary>
    public bool TryPassOver(Member member, Claim claim)
    {
        lock (_slots)
        {
            Slot slot = _slots[claim.Shard];
            if (!Array.Exists(slot.Readers, other => other != member && !copies.HasBlocked(other.Address)))
            {
                return false;
            }

            copies.MarkBlocked(member.Address);
            if (slot.Owner == member && slot.Finished is null)
            {
                Free(slot);
            }

            Replan();
            return true;
        }
    }

    /// <summary>Where the result that is due lies, once it is finished.</summary>
    public Finished? Due()
    {
        lock (_slots)
        {
            return Coming.FirstOrDefault()?.Finished;
        }
    }

    public void Collected(Finished due, MemoryStream result)
    {
        lock (_slots)
        {
            Slot slot = _slots[due.Shard];
            if (ReferenceEquals(slot.Finished, due))
            {
                due.Owner.WaitingBytes -= due.Length;
                _heldBytes += due.Length;
                (slot.Result, slot.IsCollected) = (result, true);
                _nextToCollect = Coming.FirstOrDefault()?.Shard ?? _slots.Length;
                Signal();
            }
        }
    }

    /// <summary>
    /// The next result, if it is final. A pool's first labels of shards with no version are held back to the end of the pass,
    /// memory allowing, so that another silo can still give them all if theirs is lost.
    /// </summary>
    public MemoryStream? TakeNext()
    {
        lock (_slots)
        {
            Slot slot = _slots[_nextToHandOver];
            if (slot.Result is not { } result || (slot is { IsUnvouched: true, IsBound: false } && !TryBind()))
            {
                return null;
            }

            // Another call on the pool may have bound the shard meanwhile.
            if (slot.IsUnvouched)
            {
                copies.FixLabelSource(slot.Shard, slot.Owner!.Address);
            }

            _heldBytes -= result.Length;
            slot.Result = null;
            _nextToHandOver++;
            return result;
        }
    }

    /// <summary>Frees the member's shards for others. It throws if one shard has lost silo after silo.</summary>
    public void Lose(Member member, int? shard, SiloLostException cause)
    {
        lock (_slots)
        {
            member.IsLost = true;
            _members.Remove(member);
            Array.ForEach([.. Coming.Where(slot => slot.Owner == member)], Free);
            Replan();
            if (shard is { } lost && ++_slots[lost].Losses == MostLosses)
            {
                throw new InvalidOperationException(
                    $"The shard '{names[lost]}' lost its silo {MostLosses} times in one pass. {cause.Message} Look in the silos' logs, "
                        + "for too little memory, or a message over MaxMessageBodySize.",
                    cause);
            }
        }
    }

    /// <summary>The shards still to come that no member can give, and the longest that one has been seen so.</summary>
    public (int[] Shards, TimeSpan For) Unheld()
    {
        lock (_slots)
        {
            foreach (Slot slot in Coming)
            {
                bool isHeld = _isOpen ? slot.Readers.Length > 0 : _members.Exists(member => member.Holds[slot.Shard]);
                slot.Unheld = isHeld ? null : slot.Unheld ?? Stopwatch.StartNew();
            }

            Slot[] unheld = [.. Coming.Where(slot => slot.Unheld is not null)];
            return (Array.ConvertAll(unheld, slot => slot.Shard), unheld.Select(slot => slot.Unheld!.Elapsed).DefaultIfEmpty().Max());
        }
    }

    /// <summary>Whether each of these shards lacks only the silo that gave its labels, and has another copy.</summary>
    public bool HaveStandIns(int[] shards)
    {
        lock (_slots)
        {
            return Array.TrueForAll(shards, HasStandIn);
        }
    }

    public string ExplainUnheld(int[] shards)
    {
        lock (_slots)
        {
            int[] absent = Array.FindAll(shards, shard => !HasStandIn(shard));
            return absent.Length > 0 ? copies.NoSiloHolds(absent) : copies.LabelSourceLost(shards[0]);
        }
    }

    private bool HasStandIn(int shard) => _slots[shard].IsBound && _members.Exists(member => member.Holds[shard]);

    private bool UpdateComparison(Member member, Slot slot, ShardStatus status)
    {
        if (status.Fingerprint is not { } fingerprint)
        {
            return slot.Uncompared.Contains(member);
        }

        copies.Compare(slot.Shard, member.Address, fingerprint);
        if (fingerprint.Column is null || fingerprint.Column == copies.ComparedColumn)
        {
            slot.Uncompared.Remove(member);
            Signal();
        }

        return false;
    }

    private bool UpdateReading(Member member, Slot slot, Claim claim, ShardStatus status)
    {
        if (status.ReadsLabels && !_readsLabels)
        {
            _readsLabels = true;
            Replan();
        }

        if (slot.Owner != member)
        {
            return false;
        }

        if (status.ReadsLabels && !claim.MayReadLabels)
        {
            Free(slot);
            Replan();
            return false;
        }

        if (status.ResultLength is { } length)
        {
            slot.Finished = new Finished(member, slot.Shard, status.Task, length);
            slot.IsUnvouched = status.ReadsLabels && !slot.HasVersion;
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

        return true;
    }

    private bool TryBind()
    {
        if (_nextToCollect < _slots.Length && _heldBytes <= mostBytes)
        {
            return false;
        }

        var sources = _slots.Where(slot => !slot.HasVersion)
            .Select(slot => (slot.Shard, Source: slot.IsUnvouched ? slot.Owner : slot.Home ?? slot.Owner)).ToList();
        if (sources.Exists(one => one.Source is null))
        {
            return false;
        }

        sources.ForEach(one => copies.FixLabelSource(one.Shard, one.Source!.Address));
        Replan();
        return true;
    }

    private void Replan()
    {
        foreach (Slot slot in _isOpen ? _slots : [])
        {
            slot.ChooseReaders(_members, copies, _readsLabels);
            if (_readsLabels && slot is { Owner: { } owner, Finished: null } && !slot.MayReadLabels(owner))
            {
                Free(slot);
            }
        }

        while (_slots.Skip(_nextToHandOver).FirstOrDefault(WouldBeMixed) is { } mixed)
        {
            Free(mixed);
        }

        Signal();
    }

    // Whether these labels came from one silo, while a silo that also holds them is to stand in for it on another shard.
    private bool WouldBeMixed(Slot slot) => slot is { IsUnvouched: true, IsBound: false, Owner: { } source }
        && !source.Address.Equals(slot.Home?.Address)
        && Array.Exists(_slots, other => other is { HasVersion: false, Finished: null, Home: { } standIn }
            && source.Holds[other.Shard] && standIn.Holds[slot.Shard] && !standIn.Address.Equals(source.Address));

    private void Free(Slot slot)
    {
        if (slot is { Finished: { } finished, IsCollected: false })
        {
            finished.Owner.WaitingBytes -= finished.Length;
        }

        _heldBytes -= slot.Result?.Length ?? 0;
        (slot.Owner, slot.Finished, slot.Result, slot.IsCollected, slot.IsUnvouched) = (null, null, null, false, false);
        _nextToCollect = Math.Min(_nextToCollect, slot.Shard);
    }

    private void Signal() => Interlocked.Exchange(ref _changed, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
}
