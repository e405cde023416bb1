using LabelEfficient.ML.Interop;
using LabelEfficient.ML.Numerics;
using Microsoft.ML;

namespace LabelEfficient.ML.Data;

/// <summary>
/// Reads the features through a set of cursors, so that parsing and featurizing use every core. Batch numbers put
/// the rows back in the order of a single cursor, so no result depends on whether this is used.
/// </summary>
internal sealed class ParallelCursors : IBlockReader
{
    private const int MostCursors = 8;
    private const int FewestRows = 10_000;

    // Two cores are already busy with one cursor and the arithmetic, and further cursors only slow them.
    private const int FewestCores = 4;

    private readonly DataViewRows _source;
    private readonly DataViewRowCursor[] _cursors;
    private readonly CursorLane[] _lanes;

    public ParallelCursors(DataViewRows source)
    {
        _source = source;
        _cursors = source.View.GetRowCursorSet([source.Column.Column], Math.Min(source.Cores.Count / 2, MostCursors));
        _lanes = Array.ConvertAll(_cursors, cursor => new CursorLane(cursor, source));
    }

    public Fingerprint? PassedOver => default(Fingerprint);

    /// <summary>Only a pass over the features alone reads ahead, so no label is ever fetched early. State needs its rows in turn.</summary>
    public static bool AreWorthwhile(DataViewRows source, long? rows) =>
        source is { Extras: null, Cores.Count: >= FewestCores }
        && rows is null or >= FewestRows
        && !ViewStep.Of(source.View).Lineage.Any(step => step.Kind == StepKind.Stateful)
        && AreOffered(source.View);

    public RawRows CreateRows(int capacity) => RawRows.Create(null, _source.Column, _source.Layout, capacity);

    public int Take(RawRows rows, double[][] extras, long delivered)
    {
        while (rows.Count < rows.Capacity && Earliest() is { } lane)
        {
            lane.MoveBatchTo(rows, delivered + rows.Count);
        }

        return rows.Count;
    }

    public void Dispose()
    {
        Array.ForEach(_lanes, lane => lane.Dispose());
        Array.ForEach(_cursors, cursor => cursor.Dispose());
    }

    /// <summary>
    /// Whether the source at the root can be read in parts, as a text file or a cache can. Asked for a column, a
    /// transform would share out a single cursor instead, which costs more than it saves.
    /// </summary>
    private static bool AreOffered(IDataView view)
    {
        DataViewRowCursor[] probes = view.GetRowCursorSet([], 2);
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
