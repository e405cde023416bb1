using LabelEfficient.ML.Numerics;
using Microsoft.ML;

namespace LabelEfficient.ML.Data;

/// <summary>Some rows of a view by position, with the hashes that prove them to be the rows that were chosen.</summary>
internal sealed record PinnedRows(IDataView View, FeatureColumn Features, long[] Positions, uint[] Hashes)
{
    /// <summary>Calls the label's getter once for each of these rows, and for no other.</summary>
    public double[] ReadLabels(NumberColumn label)
    {
        using var seeker = new RowSeeker(this, [label.Column]);
        Func<double> read = label.Reader(seeker.Cursor);
        var labels = new double[Positions.Length];
        for (int i = 0; i < labels.Length; i++)
        {
            Cores.ThrowIfCancelled();
            seeker.Seek(i);
            labels[i] = NumberColumn.CheckLabel(read(), Positions[i]);
        }

        return labels;
    }
}

/// <summary>A cursor that moves forward to pinned rows, and checks each before anything else of it is read.</summary>
internal sealed class RowSeeker : IDisposable
{
    private readonly PinnedRows _rows;
    private readonly RawRows _features;
    private long _position = -1;

    public RowSeeker(PinnedRows rows, IEnumerable<DataViewSchema.Column> columns)
    {
        _rows = rows;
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
                Cores.ThrowIfCancelled();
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
