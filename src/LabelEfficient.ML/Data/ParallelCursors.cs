using LabelEfficient.ML.Numerics;
using Microsoft.ML;

namespace LabelEfficient.ML.Data;

/// <summary>
/// Reads the features through a set of cursors, so that parsing and featurizing use every core. Batch numbers put
/// the rows back in the order of a single cursor, so no result depends on whether this is used.
/// </summary>
internal sealed class ParallelCursors : IDisposable
{
    private const int MostCursors = 8;

    // Two cores are already busy with one cursor and the arithmetic, and further cursors only slow them.
    private const int FewestCores = 4;

    private readonly DataViewRowCursor[] _cursors;
    private readonly CursorLane[] _lanes;

    public ParallelCursors(DataViewRows source)
    {
        _cursors = source.View.GetRowCursorSet([source.Column.Column], Math.Min(Cores.Count / 2, MostCursors));
        _lanes = Array.ConvertAll(_cursors, cursor => new CursorLane(cursor, source));
    }

    /// <summary>
    /// Whether the source at the root can be read in parts, as a text file or a cache can. Asked for a column, a
    /// transform would share out a single cursor instead, which costs more than it saves.
    /// </summary>
    public static bool AreOffered(IDataView view)
    {
        DataViewRowCursor[] probes = Cores.Count >= FewestCores ? view.GetRowCursorSet([], 2) : [];
        try
        {
            // Cursors that share a batch number say nothing of the rows' order.
            return probes is [var first, var second] && first.MoveNext() && second.MoveNext() && first.Batch != second.Batch;
        }
        finally
        {
            Array.ForEach(probes, probe => probe.Dispose());
        }
    }

    /// <summary>Fills the space with the next rows, of which the first is at <paramref name="position"/>.</summary>
    public void Read(RawRows rows, long position)
    {
        while (rows.Count < rows.Capacity && Earliest() is { } lane)
        {
            lane.MoveBatchTo(rows, position + rows.Count);
        }
    }

    public void Dispose()
    {
        Array.ForEach(_lanes, lane => lane.Dispose());
        Array.ForEach(_cursors, cursor => cursor.Dispose());
    }

    private CursorLane? Earliest()
    {
        (CursorLane? Lane, long Batch) earliest = (null, 0);
        foreach (CursorLane lane in _lanes)
        {
            if (lane.PeekBatch() is { } batch && (earliest.Lane is null || batch < earliest.Batch))
            {
                earliest = (lane, batch);
            }
        }

        return earliest.Lane;
    }
}
