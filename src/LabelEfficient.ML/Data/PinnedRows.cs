using LabelEfficient.ML.Numerics;
using Microsoft.ML;

namespace LabelEfficient.ML.Data;

/// <summary>Some rows of a view by position, with the hashes that prove them to be the rows that were chosen.</summary>
internal sealed record PinnedRows(IDataView View, FeatureColumn Features, long[] Positions, uint[] Hashes)
{
    /// <summary>Calls the label's getter once for each of these rows, and for no other.</summary>
    public double[] ReadLabels(NumberColumn label, Cores cores) => Read([label], cores)[0];

    public double[][] Read(NumberColumn[] columns, Cores cores)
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
            }
        }

        return values;
    }
}

/// <summary>A cursor that moves forward to pinned rows, and checks each before anything else of it is read.</summary>
internal sealed class RowSeeker : IDisposable
{
    private readonly PinnedRows _rows;
    private readonly RawRows _features;
    private readonly Cores _cores;
    private long _position = -1;

    public RowSeeker(PinnedRows rows, IEnumerable<DataViewSchema.Column> columns, Cores cores)
    {
        (_rows, _cores) = (rows, cores);
        Cursor = Cursors.OpenLazy(rows.View, columns.Append(rows.Features.Column));
        try
        {
            _features = RawRows.Create(Cursor, rows.Features, rows.Features.Layout(fitIntercept: false), 1);
        }
        catch
        {
            Cursor.Dispose();
            throw;
        }
    }

    public DataViewRowCursor Cursor { get; }

    public void Seek(int index)
    {
        long wanted = _rows.Positions[index];
        if (_position == wanted)
        {
            return;
        }

        for (; _position < wanted; _position++)
        {
            if (_position % Cursors.RowsBetweenChecks == 0)
            {
                _cores.ThrowIfCancelled();
            }

            if (!Cursor.MoveNext())
            {
                throw Cursors.RowMissing(wanted);
            }
        }

        if (_features.ReadHash(wanted) != _rows.Hashes[index])
        {
            throw Cursors.RowChanged(wanted);
        }
    }

    public void Dispose() => Cursor.Dispose();
}
