using LabelEfficient.ML.Data;
using LabelEfficient.ML.Numerics;
using LabelEfficient.ML.Sampling;
using LabelEfficient.ML.Storage;

namespace LabelEfficient.ML.Selection;

/// <summary>All that a selection is apart from its pool, and so all that is saved.</summary>
/// <param name="Options">With the seed set.</param>
/// <param name="Layout">The pool's columns.</param>
/// <param name="Fingerprint">The pool's rows.</param>
/// <param name="Draw">Every row chosen so far.</param>
/// <param name="NewRows">Those that the latest round added.</param>
internal sealed record SelectionState(SelectionOptions Options, RowLayout Layout, Fingerprint Fingerprint, Draw Draw, long[] NewRows)
{
    public static SelectionState Read(PayloadReader reader)
    {
        RowLayout layout = reader.ReadLayout();
        Fingerprint fingerprint = reader.ReadFingerprint();
        long size = fingerprint.Count;
        return new SelectionState(reader.ReadOptions(size), layout, fingerprint, reader.ReadDraw(size), reader.ReadRows(size));
    }

    public void Write(PayloadWriter writer)
    {
        writer.Write(Layout);
        writer.Write(Fingerprint);
        writer.Write(Options);
        writer.Write(Draw);
        writer.Write(NewRows);
    }

    public void CheckPool(FactoredPool pool)
    {
        Fingerprint now = pool.Rows.Identity.Fingerprint!.Value;
        string? change =
            pool.Rows.Layout.Features != Layout.Features ? Invariant($"it had {Layout.Features} features, and now has {pool.Rows.Layout.Features}")
            : now.Count != Fingerprint.Count ? Invariant($"it had {Fingerprint.Count:N0} rows, and now has {now.Count:N0}")
            : now.Hash != Fingerprint.Hash ? "its features, or the order of its rows, differ"
            : null;
        if (change is not null)
        {
            throw new InvalidOperationException(
                $"The pool has changed since the selection was made: {change}. Load the pool and featurize it as it was then; or choose again, passing the rows already labelled as SelectionOptions.LabelledRows.");
        }
    }
}
