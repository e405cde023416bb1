using System.Collections.Concurrent;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Data;

/// <summary>A column of categories, read as numbers that stand for their names. The numbers mean nothing to another instance.</summary>
internal sealed class GroupColumn(string name)
{
    public const int MostGroups = 1000;

    private readonly ConcurrentDictionary<string, int> _numbers = new(StringComparer.Ordinal);
    private int _last;

    public string Name => name;

    public Dictionary<int, string> Names => _numbers.ToDictionary(group => group.Value, group => group.Key);

    public DataViewSchema.Column Find(DataViewSchema schema)
    {
        DataViewSchema.Column column = schema.GetColumnOrNull(name)
            ?? throw ColumnErrors.Missing("group", name, ColumnErrors.Names(schema), "Name a column of the pool in GroupColumnName.");
        Check(column.Type);
        return column;
    }

    public void Check(DataViewType type) => _ = ColumnText.ReaderOf(type) ?? throw ColumnErrors.Mismatch(
        $"The group column '{name}' is {type}, but must be text, a Boolean, or a 32- or 64-bit number. "
        + "Name the column as it was before it was encoded, or convert it to text with ConvertType.");

    /// <summary>Gives NaN for a new group once there are too many.</summary>
    public Func<double> Reader(DataViewRow row, DataViewSchema.Column column)
    {
        Func<string> read = ColumnText.ReaderOf(column.Type)!(row, column);
        return () => read() is var group && _numbers.TryGetValue(group, out int number) ? number
            : _numbers.Count > MostGroups ? double.NaN
            : _numbers.GetOrAdd(group, _ => Interlocked.Increment(ref _last));
    }
}
