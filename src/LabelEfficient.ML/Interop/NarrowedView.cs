using Microsoft.ML;

namespace LabelEfficient.ML.Interop;

/// <summary>A pipeline run on some rows of its origin alone, so that a cursor need not pass over the others.</summary>
/// <param name="View">Lazy, and for one cursor at a time.</param>
/// <param name="Positions">Where its rows are in the whole view, ascending.</param>
internal sealed record NarrowedView(IDataView View, long[] Positions)
{
    /// <summary>Null unless the origin is a list or a text file, and each row of the view is made from one row of it.</summary>
    /// <param name="view">The whole view.</param>
    /// <param name="positions">Ascending. The result has these rows, and may have others.</param>
    /// <param name="cancellation">Ends the result's rows early.</param>
    public static NarrowedView? Of(IDataView view, long[] positions, CancellationToken cancellation)
    {
        var last = ViewStep.Of(view);
        if (!last.Lineage.SkipLast(1).All(step => step.MapsEachRow))
        {
            return null;
        }

        if (ListOrigin.Find(view) is { } list)
        {
            return new NarrowedView(last.LazyOn(list.Only(positions)), positions);
        }

        if (TextOrigin.Find(view) is not { RowsSpanLines: false } text || (!text.HasHeader && text.Files.Count > 1))
        {
            return null;
        }

        // Until a file's header or first row, the loader takes a line that starts with # for a comment.
        long[] kept = text.HasHeader || positions is [0, ..] ? positions : [0, .. positions];
        return new NarrowedView(last.LazyOn(text.Loader.Load(new ChosenLines(text, kept, cancellation))), kept);
    }
}
