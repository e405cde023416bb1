using LabelEfficient.ML.Interop;
using LabelEfficient.ML.Numerics;
using Microsoft.ML;

namespace LabelEfficient.ML.Data;

/// <summary>A cursor that moves forward to pinned rows, and checks each before anything else of it is read.</summary>
internal sealed class RowSeeker : IDisposable
{
    private readonly PinnedRows _rows;
    private readonly RawRows _features;
    private readonly Cores _cores;
    private readonly NarrowedView? _narrowed;
    private long _position = -1;
    private int _served;

    public RowSeeker(PinnedRows rows, IEnumerable<DataViewSchema.Column> columns, Cores cores)
    {
        (_rows, _cores) = (rows, cores);
        DataViewSchema.Column[] active = [.. columns.Append(rows.Features.Column).DistinctBy(column => column.Index)];
        _narrowed = NarrowedView.Of(rows.View, rows.Positions, cores.Token);
        Cursor = _narrowed is null ? Cursors.OpenLazy(rows.View, active) : LazySource.Open(_narrowed.View, active);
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

        for (; _position < wanted; _position = _narrowed?.Positions[_served++] ?? _position + 1)
        {
            if (_position % Cursors.RowsBetweenChecks == 0)
            {
                _cores.ThrowIfCancelled();
            }

            if (!Cursor.MoveNext())
            {
                _cores.ThrowIfCancelled();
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
