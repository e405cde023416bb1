using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.TestFramework;

/// <summary>Reads columns of any of the types that the tests use.</summary>
public static class Columns
{
    public static float[] Singles(this IDataView view, string name) => [.. view.GetColumn<float>(name)];

    public static DataViewSchema.Column[] Visible(this DataViewSchema schema) => [.. schema.Where(column => !column.IsHidden)];

    /// <summary>The row's current value, as text that keeps every bit.</summary>
    public static Func<string> Reader(DataViewRow row, DataViewSchema.Column column) => column.Type switch
    {
        VectorDataViewType => Reader<VBuffer<float>>(row, column, vector => string.Join(" ", vector.DenseValues())),
        _ when column.Type == NumberDataViewType.Int64 => Reader<long>(row, column, value => $"{value}"),
        _ => Reader<float>(row, column, value => $"{value:R}"),
    };

    /// <summary>The values of some columns, a row at a time, with only those active.</summary>
    public static List<string[]> Read(DataViewRowCursor cursor, DataViewSchema.Column[] columns)
    {
        using (cursor)
        {
            Func<string>[] readers = [.. columns.Select(column => Reader(cursor, column))];
            var rows = new List<string[]>();
            while (cursor.MoveNext())
            {
                rows.Add([.. readers.Select(read => read())]);
            }

            return rows;
        }
    }

    private static Func<string> Reader<T>(DataViewRow row, DataViewSchema.Column column, Func<T, string> format)
    {
        ValueGetter<T> getter = row.GetGetter<T>(column);
        T value = default;
        return () =>
        {
            getter(ref value);
            return format(value);
        };
    }
}
