using LabelEfficient.ML.Tool.Columns;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Tool.Features;

/// <summary>One pass over rows, with a <see cref="ValueGetter{TValue}"/> for each column.</summary>
internal sealed record RowSource(Func<bool> MoveNext, IReadOnlyList<Delegate> Getters, IDisposable? Resource = null);

/// <summary>An <see cref="IDataView"/> whose columns are known only at run time, which LoadFromEnumerable cannot give.</summary>
internal sealed class ReaderView(DataViewSchema schema, long? rowCount, Func<RowSource> open) : IDataView
{
    public bool CanShuffle => false;

    public DataViewSchema Schema => schema;

    public long? GetRowCount() => rowCount;

    public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null) =>
        new Cursor(schema, open());

    public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) =>
        [GetRowCursor(columnsNeeded)];

    private sealed class Cursor(DataViewSchema schema, RowSource source) : DataViewRowCursor
    {
        private long _position = -1;
        private bool _ended;

        public override long Position => _ended ? -1 : _position;

        public override long Batch => 0;

        public override DataViewSchema Schema => schema;

        public override bool MoveNext()
        {
            _ended = _ended || !source.MoveNext();
            _position++;
            return !_ended;
        }

        public override bool IsColumnActive(DataViewSchema.Column column) => true;

        public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column) =>
            source.Getters[column.Index] as ValueGetter<TValue>
            ?? throw new InvalidOperationException($"Column '{column.Name}' holds {column.Type}, not {typeof(TValue).Name}.");

        public override ValueGetter<DataViewRowId> GetIdGetter() => (ref DataViewRowId id) => id = new DataViewRowId((ulong)_position, 0);

        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                source.Resource?.Dispose();
            }

            base.Dispose(disposing);
        }
    }
}
