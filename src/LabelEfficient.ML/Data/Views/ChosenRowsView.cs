using LabelEfficient.ML.Numerics;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Data;

/// <summary>
/// The chosen rows of a pool, with columns of our own. It remembers the values it has fetched, so a trainer that
/// makes a thousand passes pays for each label once and does not scan the pool each time.
/// </summary>
internal sealed class ChosenRowsView(PinnedRows rows, SamplingWeightColumn weights, (string Name, double[] Values)? labels = null)
    : IDataView
{
    private readonly ColumnMemory?[] _memories = new ColumnMemory?[rows.View.Schema.Count];

    public bool CanShuffle => false;

    public DataViewSchema Schema { get; } = labels is var (name, _)
        ? ViewColumns.Append(WithWeights(rows, weights), name)
        : WithWeights(rows, weights);

    /// <summary>Told of the columns of each cursor that is opened.</summary>
    public Action<DataViewSchema.Column[]>? Opened { get; set; }

    /// <summary>Whether a reader has asked for the number of rows, as a cache does.</summary>
    public bool WasCounted { get; private set; }

    public PinnedRows Rows => rows;

    public SamplingWeightColumn Weights => weights;

    /// <summary>Stops a cursor on its way to the next chosen row.</summary>
    public CancellationToken Cancellation { get; init; }

    public long? GetRowCount()
    {
        WasCounted = true;
        return rows.Positions.Length;
    }

    public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null)
    {
        bool[] active = ViewColumns.Active(Schema, columnsNeeded);
        Opened?.Invoke([.. Schema.Where(column => active[column.Index])]);
        return new Cursor(this, active);
    }

    public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) =>
        [GetRowCursor(columnsNeeded, rand)];

    /// <summary>The values that have been fetched of the one column that could be the label; none if that is in doubt.</summary>
    public IEnumerable<KeyValuePair<long, double>> FetchedLabels()
    {
        IEnumerable<ColumnMemory?> memories = rows.View.Schema.Where(new ReadingShape(rows.View, rows.Features).IsAmongLabels)
            .Select(column => _memories[column.Index]);
        IEnumerable<(int Row, double Value)> known = memories.OfType<ColumnMemory>().ToArray() switch
        {
            [ColumnMemory<float> singles] => singles.Known.Select(label => (label.Row, (double)label.Value)),
            [ColumnMemory<double> doubles] => doubles.Known,
            _ => [],
        };
        return known.Select(label => KeyValuePair.Create(rows.Positions[label.Row], label.Value));
    }

    private static DataViewSchema WithWeights(PinnedRows rows, SamplingWeightColumn weights) =>
        ViewColumns.Append(rows.View.Schema, weights.Name, weights.Annotations());

    private float Added(int column, int row) => column == _memories.Length ? weights.Values[row] : (float)labels!.Value.Values[row];

    private ColumnMemory<TValue>? Memory<TValue>(DataViewSchema.Column column)
    {
        lock (_memories)
        {
            return (ColumnMemory<TValue>?)(_memories[column.Index] ??= ColumnMemory.For(column.Type, rows.Positions.Length));
        }
    }

    private sealed class Cursor(ChosenRowsView view, bool[] active) : DataViewRowCursor
    {
        private RowSeeker? _seeker;
        private int _index = -1;
        private bool _ended;

        public override long Position => _index;

        public override long Batch => 0;

        public override DataViewSchema Schema => view.Schema;

        private int Index => _index >= 0 ? _index : throw ViewColumns.NoCurrentRow();

        public override bool MoveNext()
        {
            _ended |= _index + 1 == view.Rows.Positions.Length;
            _index = _ended ? -1 : _index + 1;
            return !_ended;
        }

        public override bool IsColumnActive(DataViewSchema.Column column) => active[column.Index];

        public override ValueGetter<DataViewRowId> GetIdGetter() =>
            (ref DataViewRowId id) => id = new DataViewRowId((ulong)view.Rows.Positions[Index], 0);

        public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column)
        {
            ViewColumns.CheckGetter<TValue>(this, column);
            DataViewSchema source = view.Rows.View.Schema;
            if (column.Index >= source.Count)
            {
                return ViewColumns.As<TValue>((ref float value) => value = view.Added(column.Index, Index));
            }

            ValueGetter<TValue>? getter = null;
            ValueGetter<TValue> fetch = (ref TValue value) =>
            {
                _seeker ??= new RowSeeker(view.Rows, source.Where(other => active[other.Index]), new Cores(1, view.Cancellation));
                _seeker.Seek(Index);
                (getter ??= _seeker.Cursor.GetGetter<TValue>(source[column.Index]))(ref value);
            };
            ColumnMemory<TValue>? memory = view.Memory<TValue>(source[column.Index]);
            return memory is not null ? (ref TValue value) => memory.Get(Index, ref value, fetch) : fetch;
        }

        protected override void Dispose(bool disposing)
        {
            (_ended, _index) = (true, -1);
            _seeker?.Dispose();
            _seeker = null;
            base.Dispose(disposing);
        }
    }
}
