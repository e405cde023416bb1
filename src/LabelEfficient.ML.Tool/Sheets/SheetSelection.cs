using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Output;
using Microsoft.ML;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>The selection behind some returned sheets: from their sidecar, or failing that from their row numbers.</summary>
internal sealed class SheetSelection(ReturnedSheets returned, Work work)
{
    private readonly DataOperationsCatalog _data = new MLContext().Data;
    private readonly SheetSet _sheets = returned.Sheets;
    private readonly Pool _pool = returned.Pool;

    /// <param name="seed">For later rounds of a selection that has to be rebuilt.</param>
    public RowSelection Load(int? seed = null)
    {
        RowSelection selection = returned.Sidecar is null
            ? Restore(_pool, _sheets.Rows, seed)
            : FromSidecar(saved => _data.LoadRowSelection(_pool.Features(), saved, work, work.Cancellation));
        CheckRows(selection.RowIndices);
        return selection;
    }

    /// <summary>
    /// Where it can, the selection with the weights that follow from its rows alone, so that losing the sidecar cannot change a
    /// fit. After one round those are the saved weights; after more, the saved ones depend slightly on the earlier rounds.
    /// </summary>
    public RowSelection LoadToFit(int labels)
    {
        RowSelection selection = Load();
        if (returned.Sidecar is not { } sidecar)
        {
            // Version 1 wrote its rows in the pool's order. Such a sheet keeps its numbers, unless Single loses a feature.
            bool mayBeOld = _sheets.Sheets.All(sheet => sheet.IsInPoolOrder);
            RowSelection? narrow = mayBeOld ? Restore(_pool with { Precision = FeaturePrecision.Single }, _sheets.Rows, null) : null;
            return narrow?.Rank == selection.Rank ? narrow : selection;
        }

        // Only the saved selection can tell a round that was left unfinished from blanks all over.
        bool isOneRound = selection.NewRowIndices.Count == selection.RowIndices.Count;
        bool needsRounds = sidecar.Version > 1 && labels < selection.RowIndices.Count;
        return isOneRound || needsRounds || !sidecar.WeightsFollowFromRows ? selection : Restore(_pool, selection.RowIndices, null);
    }

    public RowSelection ExtendOverGrownPool(LabelBudget budget)
    {
        PoolOptions options = work.Options;
        RowSelection selection = FromSidecar(saved => _data.ExtendRowSelection(_pool.Features(), saved, budget, options));
        CheckRows([.. selection.RowIndices.Except(selection.NewRowIndices)]);
        return selection;
    }

    private RowSelection Restore(Pool pool, IEnumerable<long> rows, int? seed)
    {
        long[] carried = _sheets.CarriedRows;
        SelectionOptions options = work.Options with { Seed = seed, LabelledRows = carried };
        try
        {
            return _data.RestoreRowSelection(pool.Features(), rows, options);
        }
        catch (InvalidOperationException e)
        {
            throw new InputException(
                $"The rows of {_sheets.Name} cannot be all of one selection from {pool.File.Path}: the pool has changed, or part of the "
                    + "sheet is missing. Give each part to --sheet, or the sidecar to --sidecar, or keep the labels in a new sheet with "
                    + "labeleff select --carry.",
                e);
        }
    }

    private RowSelection FromSidecar(Func<Stream, RowSelection> open)
    {
        try
        {
            using var saved = new MemoryStream(returned.Sidecar!.Selection);
            return open(saved);
        }
        catch (InvalidDataException e)
        {
            throw Sidecar.Damaged(returned.Sidecar!.Origin, e);
        }
        catch (PoolChangedException e) when (e.BudgetForNewRows is null)
        {
            throw returned.PoolChanged(e);
        }
        catch (LabelBudgetException e)
        {
            throw new InputException("That budget leaves too few labels for the pool's new rows. Give a larger --labels.", e);
        }
    }

    private void CheckRows(IReadOnlyList<long> rows)
    {
        HashSet<long> chosen = [.. rows];
        foreach ((long index, SheetRow row) in _sheets.Sheets.SelectMany(sheet => sheet.Rows).Where(row => !chosen.Contains(row.Key)))
        {
            throw InputException.At(row.Place, $"row {index + 1} is not among the rows that {returned.Sidecar?.Origin} records. "
                + "If that belongs to another sheet, give this one's to --sidecar. If the row was added by hand, remove it, "
                + "or keep its label in a new sheet with labeleff select --carry.");
        }

        if (_sheets.Rows.Count is int held && held < chosen.Count)
        {
            work.Note($"{_sheets.Name} has only {held:N0} of the {chosen.Count:N0} rows that {returned.Sidecar?.Origin} records; "
                + "the rest count as unlabelled. If they are in another sheet, give that to --sheet too.");
        }
    }
}
