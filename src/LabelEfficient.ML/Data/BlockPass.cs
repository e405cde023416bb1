using System.Runtime.CompilerServices;
using LabelEfficient.ML.Numerics;
using Microsoft.ML;

namespace LabelEfficient.ML.Data;

/// <summary>One pass of a cursor over <see cref="DataViewRows"/>, which also checks that the rows are those of earlier passes.</summary>
internal sealed class BlockPass<TBlock, TState>(DataViewRows source, Func<int, TBlock> createBlock, Func<int, TState> createState)
    where TBlock : RowBlock
{
    private const int RowsBetweenReports = 1 << 16;

    private readonly long[]? _positions = source.Positions;
    private long _cursorRows;
    private long _rowsRead;
    private bool _ended;
    private ulong _fingerprint;
    private RowShift? _shift;

    /// <summary>Further columns, and how to read them into a row of a block.</summary>
    public (DataViewSchema.Column[] Columns, Func<DataViewRow, Action<TBlock, int>> Bind)? Extras { get; init; }

    public uint[]? SubsetHashes { get; private set; }

    public long Run(string step, Action<TBlock, TState> work, Action<TBlock, TState> commit)
    {
        PoolIdentity identity = source.Identity;
        long? total = _positions?.Length ?? identity.Fingerprint?.Count ?? source.View.GetRowCount();
        if (identity.Fingerprint is null)
        {
            identity.BeginFirstPass(total);
        }

        // Rows whose hashes are not known yet can be trusted only if the whole pool is still the same.
        uint[]? expected = _positions is null ? null : identity.HashesOf(_positions);
        SubsetHashes = _positions is null ? null : expected ?? new uint[_positions.Length];

        // Only a pass over the features of every row reads ahead, so no label is ever fetched early.
        using ParallelCursors? parallel = _positions is null && Extras is null && source.IsWorthSplitting(total) ? new(source) : null;
        using DataViewRowCursor? cursor = parallel is null ? Cursors.OpenLazy(source.View, [source.Column.Column, .. Extras?.Columns ?? []]) : null;
        var single = RawRows.Create(cursor, source.Column, source.Layout, 1);
        RawRows? skipped = _positions is not null && expected is null ? single : null;
        Action<TBlock, int>? readExtras = Extras?.Bind(cursor!);
        int capacity = (int)Math.Clamp(total ?? long.MaxValue, 1, RowBlock.CapacityFor(source.Layout.Width));
        ulong blockFingerprints = 0;
        source.Progress?.Report(new(step, 0, total));
        new OrderedPass<Worker>(
            () => new Worker(single.CreateSibling(capacity), createBlock(capacity), createState(capacity)),
            worker =>
            {
                worker.Raw.Clear();
                if (parallel is null)
                {
                    Read(cursor!, worker, readExtras, skipped);
                }
                else
                {
                    parallel.Read(worker.Raw, _cursorRows);
                    _cursorRows += worker.Raw.Count;
                }

                return BeginBlock(worker);
            },
            worker =>
            {
                Convert(worker);
                work(worker.Block, worker.State);
            },
            worker =>
            {
                CheckHashes(worker, expected);
                blockFingerprints += worker.Fingerprint;
                commit(worker.Block, worker.State);
                long end = worker.Block.First + worker.Block.Count;
                if (end / RowsBetweenReports > worker.Block.First / RowsBetweenReports)
                {
                    source.Progress?.Report(new(step, end, total));
                }
            }).Run();

        if (expected is null)
        {
            identity.CheckPass(new Fingerprint(_cursorRows, _fingerprint + blockFingerprints));
        }

        if (skipped is not null)
        {
            identity.Learn(_positions!, SubsetHashes!);
        }

        source.Progress?.Report(new(step, _rowsRead, _rowsRead));
        return _rowsRead > 0 || _positions is not null || source.MayBeEmpty
            ? _rowsRead
            : throw new InvalidOperationException("The data has no rows: the pool is empty. Check the source, and any filter before this step.");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Read(DataViewRowCursor cursor, Worker worker, Action<TBlock, int>? readExtras, RawRows? skipped)
    {
        RawRows raw = worker.Raw;
        while (raw.Count < raw.Capacity && (_positions is null ? Advance(cursor) : Seek(cursor, _rowsRead + raw.Count, skipped)))
        {
            raw.Read(_cursorRows - 1);
            readExtras?.Invoke(worker.Block, raw.Count - 1);
        }
    }

    private bool BeginBlock(Worker worker)
    {
        RawRows raw = worker.Raw;
        worker.Block.Reset(_rowsRead, raw.Count);
        _rowsRead += raw.Count;
        if (raw.Count > 0 && _shift is null)
        {
            _shift = new RowShift(source.Shift = source.HasShift ? source.Shift : raw.ChooseShift(), source.Layout);
        }

        return raw.Count > 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Advance(DataViewRowCursor cursor)
    {
        if (_ended || !cursor.MoveNext())
        {
            _ended = true;
            return false;
        }

        if (++_cursorRows % Cursors.RowsBetweenChecks == 0)
        {
            Cores.ThrowIfCancelled();
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Seek(DataViewRowCursor cursor, long index, RawRows? skipped)
    {
        bool done = index == _positions!.Length;
        long wanted = done ? long.MaxValue : _positions[index];
        while (!(done && skipped is null) && Advance(cursor))
        {
            if (_cursorRows - 1 == wanted)
            {
                return true;
            }

            if (skipped is not null)
            {
                _fingerprint += RowHash.AtPosition(skipped.ReadHash(_cursorRows - 1), _cursorRows - 1);
            }
        }

        return done ? false : throw Cursors.RowMissing(wanted);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convert(Worker worker)
    {
        long first = worker.Block.First;
        if (worker.Raw.Convert(worker.Block, _shift!) is var unusable and >= 0)
        {
            throw worker.Raw.Unusable(unusable, _positions?[first + unusable] ?? first + unusable, source.Column);
        }

        ulong fingerprint = 0;
        for (int i = 0; i < worker.Raw.Count; i++)
        {
            fingerprint += RowHash.AtPosition(worker.Raw.Hashes[i], _positions?[first + i] ?? first + i);
        }

        worker.Fingerprint = fingerprint;
    }

    private void CheckHashes(Worker worker, uint[]? expected)
    {
        ReadOnlySpan<uint> hashes = worker.Raw.Hashes.AsSpan(0, worker.Raw.Count);
        long first = worker.Block.First;
        if (_positions is null)
        {
            source.Identity.CheckBlock(first, hashes);
        }
        else if (expected is null)
        {
            hashes.CopyTo(SubsetHashes.AsSpan((int)first));
        }
        else if (hashes.CommonPrefixLength(expected.AsSpan((int)first)) is var same && same < hashes.Length)
        {
            throw Cursors.RowChanged(_positions[first + same]);
        }
    }

    private sealed record Worker(RawRows Raw, TBlock Block, TState State)
    {
        public ulong Fingerprint { get; set; }
    }
}
