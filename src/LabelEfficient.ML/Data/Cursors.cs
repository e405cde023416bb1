using Microsoft.ML;

namespace LabelEfficient.ML.Data;

internal static class Cursors
{
    /// <summary>How often to look for cancellation: a slow source can take seconds to fill one block.</summary>
    public const int RowsBetweenChecks = 64;

    /// <summary>
    /// A cursor that computes a value only when its getter is called. After a normalizer or Concatenate,
    /// GetRowCursor fetches every active column of every row on other threads, and would pay for every label.
    /// </summary>
    public static DataViewRowCursor OpenLazy(IDataView view, IEnumerable<DataViewSchema.Column> columns)
    {
        DataViewSchema.Column[] active = [.. columns.DistinctBy(column => column.Index)];
        DataViewRowCursor[] cursors = view.GetRowCursorSet(active, 1);
        if (cursors.Length == 1)
        {
            return cursors[0];
        }

        Array.ForEach(cursors, cursor => cursor.Dispose());
        return view.GetRowCursor(active);
    }

    public static InvalidOperationException RowsChanged(string evidence) => new(
        $"The data changed between passes: {evidence}. It is read several times, and must give the same rows in the same order. Add ORDER BY to a query, fix the seed of a shuffle, or load the rows into memory first.");

    public static InvalidOperationException RowChanged(long row) => RowsChanged(Invariant($"row {row} (counting from 0) has other features than before"));

    public static InvalidOperationException RowMissing(long row) => RowsChanged(Invariant($"it now ends before row {row} (counting from 0)"));
}
