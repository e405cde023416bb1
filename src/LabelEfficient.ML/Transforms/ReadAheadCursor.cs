using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Transforms;

/// <summary>
/// Serves the leverage column alone. Each refill is a short parallel pass, so no thread outlives a call to
/// <see cref="MoveNext"/>. Refills start small, for readers that want only the first rows.
/// </summary>
internal sealed class ReadAheadCursor(LeverageMapper mapper, IDataView source) : DataViewRowCursor
{
    // Each refill has to wake a thread, which on a virtual machine can take as long as several blocks.
    private const int MostBlocksAhead = 512;

    private readonly DataViewRowCursor _input = Cursors.OpenLazy(source, [mapper.Features.Column]);
    private readonly int _capacity =
        (int)Math.Clamp(source.GetRowCount() ?? long.MaxValue, 1, RowBlock.CapacityFor(mapper.Model.Layout.Width));
    private readonly List<Worker> _workers = [];
    private RawRows? _reader;
    private DataViewRowCursor? _lateIds;
    private ValueGetter<DataViewRowId>? _readId;
    private float[] _scores = [];
    private DataViewRowId[] _ids = [];
    private long _first;
    private int _filled;
    private int _index = -1;
    private bool _inputEnded;

    public override long Position => _index < 0 ? -1 : _first + _index;

    public override long Batch => 0;

    public override DataViewSchema Schema => mapper.OutputSchema;

    private int Index => _index >= 0 ? _index : throw ViewColumns.NoCurrentRow();

    public override bool MoveNext() => ++_index < _filled || Refill();

    public override bool IsColumnActive(DataViewSchema.Column column) => column.Index == mapper.ScoreIndex;

    /// <summary>Few readers want ids, so they are kept only for one that asks before the first row.</summary>
    public override ValueGetter<DataViewRowId> GetIdGetter()
    {
        _readId ??= _reader is null ? _input.GetIdGetter() : null;
        if (_readId is not null)
        {
            return (ref DataViewRowId id) => id = _ids[Index];
        }

        DataViewRowCursor late = _lateIds ??= Cursors.OpenLazy(source, []);
        ValueGetter<DataViewRowId> readId = late.GetIdGetter();
        return (ref DataViewRowId id) =>
        {
            for (long position = _first + Index; late.Position < position;)
            {
                if (!late.MoveNext())
                {
                    throw Cursors.RowMissing(position);
                }
            }

            readId(ref id);
        };
    }

    public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column)
    {
        ViewColumns.CheckGetter<TValue>(this, column);
        return ViewColumns.As<TValue>((ref float score) => score = _scores[Index]);
    }

    protected override void Dispose(bool disposing)
    {
        (_inputEnded, _filled, _index) = (true, 0, -1);
        _input.Dispose();
        _lateIds?.Dispose();
        base.Dispose(disposing);
    }

    private bool Refill()
    {
        (_first, _filled, _index) = (_first + _filled, 0, -1);
        if (_inputEnded)
        {
            return false;
        }

        if (Math.Clamp(4 * _scores.Length, _capacity, MostBlocksAhead * _capacity) is var length && length > _scores.Length)
        {
            (_scores, _ids) = (new float[length], _readId is null ? [] : new DataViewRowId[length]);
        }

        _reader ??= RawRows.Create(_input, mapper.Features, mapper.Model.Layout, 1);
        var idle = new ConcurrentQueue<Worker>(_workers);
        new OrderedPass<Worker>(
            () => idle.TryDequeue(out Worker? worker) ? worker : NewWorker(),
            Read,
            worker => worker.Scorer.Score(worker.Raw, _scores.AsSpan(worker.Start)),
            _ => { },
            Cores.All()).Run();
        _index = _filled > 0 ? 0 : -1;
        return _filled > 0;
    }

    private Worker NewWorker()
    {
        var worker = new Worker(_reader!.CreateSibling(_capacity), new RowScorer(mapper.Model, _capacity));
        lock (_workers)
        {
            _workers.Add(worker);
        }

        return worker;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Read(Worker worker)
    {
        RawRows raw = worker.Raw;
        raw.Clear();
        int start = worker.Start = _filled, end = _inputEnded ? start : Math.Min(start + _capacity, _scores.Length);
        for (int row = start; row < end; row++)
        {
            if (!_input.MoveNext())
            {
                _inputEnded = true;
                break;
            }

            raw.Read(_first + row);
            _readId?.Invoke(ref _ids[row]);
        }

        _filled += raw.Count;
        return raw.Count > 0;
    }

    private sealed record Worker(RawRows Raw, RowScorer Scorer)
    {
        public int Start { get; set; }
    }
}
