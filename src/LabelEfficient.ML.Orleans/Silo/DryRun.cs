using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Silo;

/// <summary>
/// Learns what a request needs without looking inside it, by processing it on a view with no rows. This relies on a request
/// finding all its columns before it opens a cursor, as it must to refuse a mistaken name quickly.
/// </summary>
internal sealed class DryRun(ShardRequest request, DataViewSchema schema, int shardNumber)
{
    /// <summary>The features that the request reads, or null if it opens no cursor. It throws if they are missing.</summary>
    public string? FeatureColumn() => FirstCursor(schema).Where(IsFeatures).Select(column => column.Name).FirstOrDefault();

    /// <summary>Whether the request is content with one column of features, and so can read no label.</summary>
    public bool NeedsOnlyFeatures(out string? column)
    {
        var features = new DataViewSchema.Builder();
        features.AddColumns(schema.Where(IsFeatures));
        try
        {
            DataViewSchema.Column[] opened = FirstCursor(features.ToSchema());
            column = opened.Length == 1 ? opened[0].Name : null;
            return opened.Length <= 1;
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            column = null;
            return false;
        }
    }

    /// <summary>Whether the request says which rows it expects. One that takes an empty shard in this one's place would take any.</summary>
    public bool NamesItsRows()
    {
        try
        {
            request.Process(new NoRows(schema, _ => { }), shardNumber);
            return false;
        }
        catch (InvalidOperationException)
        {
            return true;
        }
    }

    private static bool IsFeatures(DataViewSchema.Column column) => !column.IsHidden
        && column.Type is VectorDataViewType { IsKnownSize: true, ItemType: var item }
        && (item == NumberDataViewType.Single || item == NumberDataViewType.Double);

    private DataViewSchema.Column[] FirstCursor(DataViewSchema shown)
    {
        DataViewSchema.Column[] opened = [];
        void Stop(DataViewSchema.Column[] columns)
        {
            if (columns.Length > 0)
            {
                opened = columns;
                throw new OperationCanceledException();
            }
        }

        try
        {
            request.Process(new NoRows(shown, Stop), shardNumber);
        }
        catch (Exception) when (opened.Length > 0)
        {
            // The rest of the work would tell no more.
        }

        return opened;
    }

    private sealed class NoRows(DataViewSchema schema, Action<DataViewSchema.Column[]> opening) : IDataView
    {
        public bool CanShuffle => false;

        public DataViewSchema Schema => schema;

        public long? GetRowCount() => 0;

        public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null)
        {
            opening([.. columnsNeeded]);
            return new Cursor(schema);
        }

        public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) =>
            [GetRowCursor(columnsNeeded)];
    }

    private sealed class Cursor(DataViewSchema schema) : DataViewRowCursor
    {
        public override long Position => -1;

        public override long Batch => 0;

        public override DataViewSchema Schema => schema;

        public override bool MoveNext() => false;

        public override bool IsColumnActive(DataViewSchema.Column column) => true;

        public override ValueGetter<DataViewRowId> GetIdGetter() => NoValue;

        public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column) => NoValue;

        private static void NoValue<TValue>(ref TValue value) => throw new InvalidOperationException("There is no current row.");
    }
}
