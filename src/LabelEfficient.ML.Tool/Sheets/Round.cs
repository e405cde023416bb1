using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>A selection, and the lines that it adds to a sheet.</summary>
internal sealed class Round
{
    private readonly SheetLine[] _lines;
    private readonly PoolLabels _known;

    /// <param name="added">The rows to ask labels for.</param>
    /// <param name="carried">Labels from earlier sheets, which go before those.</param>
    public Round(Pool pool, RowSelection selection, Sidecar record, long[] added, Dictionary<long, double> carried, Work work)
    {
        if (selection.RowIndices.Count > Sheet.MostRows)
        {
            throw new InputException($"That takes {selection.RowIndices.Count:N0} rows, and the limit for a sheet is {Sheet.MostRows:N0}. "
                + "Ask for fewer labels, or use the library.");
        }

        // In random order, labelling that stops anywhere leaves a fair sample. The same rows always get the same order.
        new Random((int)(added.Sum() % int.MaxValue)).Shuffle(added);
        (Pool, Selection, Record, NewRows) = (pool, selection, record, added.Length);
        IEnumerable<SheetLine> kept = carried.OrderBy(label => label.Key).Select(label => new SheetLine(label.Key, label.Value));
        _lines = [.. kept, .. added.Select(row => new SheetLine(row))];
        _known = new PoolLabels(pool.File, pool.Choices.Label!, column => pool.RowsAt(added.Order(), [column], "Looking for labels", work));
        if (_known.Unreadable.Count > 0)
        {
            work.Note($"{pool.File.Path} has no number in {CellText.Quote(pool.Choices.Label)} for {Printable.Rows(_known.Unreadable)}, "
                + "so the sheet leaves those blank.");
        }
    }

    public Pool Pool { get; }

    public RowSelection Selection { get; }

    public Sidecar Record { get; }

    public int NewRows { get; }

    /// <summary>How many of the new rows have a label in the pool.</summary>
    public int Filled => _known.Count;

    /// <summary>How many labels were carried over, in this round or an earlier one.</summary>
    public required int CarriedInAll { get; init; }

    public SheetWriter Writer(Work work) => new(Pool, Record, _lines, _known, work);
}
