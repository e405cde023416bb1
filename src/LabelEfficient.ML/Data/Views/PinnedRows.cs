using LabelEfficient.ML.Numerics;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Data;

/// <summary>Some rows of a view by position, with the hashes that prove them to be the rows that were chosen.</summary>
internal sealed record PinnedRows(IDataView View, FeatureColumn Features, long[] Positions, uint[] Hashes)
{
    /// <summary>Calls the label's getter once for each of these rows, and for no other, and tells of each label at once.</summary>
    public double[] ReadLabels(NumberColumn label, Cores cores, Action<long, double>? onRead = null) => Read([label], cores, onRead)[0];

    public bool HasColumnsOf(IDataView other) =>
        other.Schema.Select(column => (column.Name, column.Type)).SequenceEqual(View.Schema.Select(column => (column.Name, column.Type)));

    /// <summary>These rows in another view of the same columns; null if it has other features there. No label is read.</summary>
    public PinnedRows? In(IDataView other)
    {
        try
        {
            PinnedRows rows = this with { View = other, Features = FeatureColumn.Find(other.Schema, Features.Name) };
            rows.Read([], Cores.One);
            return rows;
        }
        catch (PoolChangedException)
        {
            return null;
        }
    }

    /// <summary>Each row's raw texts; null if the pool has none.</summary>
    public string[][]? ReadTexts(Cores cores)
    {
        if (TextColumn.Beside(View.Schema, Features.Name) is not { } column)
        {
            return null;
        }

        using var seeker = new RowSeeker(this, [column], cores);
        Func<string[]> read = TextColumn.Reader(seeker.Cursor, column);
        return [.. Positions.Select((_, i) =>
        {
            seeker.Seek(i);
            return read();
        })];
    }

    public double[][] Read(NumberColumn[] columns, Cores cores, Action<long, double>? onRead = null)
    {
        using var seeker = new RowSeeker(this, columns.Select(column => column.Column), cores);
        Func<double>[] readers = Array.ConvertAll(columns, column => column.Reader(seeker.Cursor));
        double[][] values = Array.ConvertAll(columns, _ => new double[Positions.Length]);
        for (int i = 0; i < Positions.Length; i++)
        {
            cores.ThrowIfCancelled();
            seeker.Seek(i);
            for (int k = 0; k < columns.Length; k++)
            {
                values[k][i] = columns[k].CheckValue(readers[k](), Positions[i]);
                onRead?.Invoke(Positions[i], values[k][i]);
            }
        }

        return values;
    }
}
