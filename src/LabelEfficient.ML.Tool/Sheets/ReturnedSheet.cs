using LabelEfficient.ML.Tool.Cells;
using LabelEfficient.ML.Tool.Columns;
using LabelEfficient.ML.Tool.Faults;
using LabelEfficient.ML.Tool.Features;
using LabelEfficient.ML.Tool.Formats;
using LabelEfficient.ML.Tool.Output;
using LabelEfficient.ML.Tool.Tables;
using Microsoft.ML;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>A sheet joined to its pool and its selection again, once the three are known to belong together.</summary>
internal sealed record ReturnedSheet(Sheet Sheet, Pool Pool, RowSelection Selection, bool IsRebuilt)
{
    /// <param name="seed">For later rounds of a selection that has to be rebuilt.</param>
    public static ReturnedSheet Open(
        string[] poolPaths, string sheetPath, ColumnChoices choices, ReadingOptions reading, int? seed, Work work)
    {
        Sheet sheet = Sheet.Read(sheetPath, choices.Label!, reading, work);
        if (Sidecar.Find(sheetPath) is { } sidecar)
        {
            return FromSidecar(sheet, sidecar, TableInput.Open(poolPaths, reading.Or(sidecar.Reading), work.Note), choices, work);
        }

        work.Note($"{Sidecar.PathFor(sheetPath)} was not found, so the selection is rebuilt from the sheet's row numbers. The result is "
            + "the same if the sheet has all its rows, the pool is unchanged, and the options for its columns are as for select.");
        Pool pool = Pool.Infer(TableInput.Open(poolPaths, reading, work.Note), choices, work);
        EarlierReading.NoteDifferences(pool, work);
        sheet.CheckAgainst(pool, work);
        return new ReturnedSheet(sheet, pool, Restore(pool, sheet.Rows.Keys, seed, work), IsRebuilt: true);
    }

    /// <summary>
    /// The selection with the weights that follow from its rows alone, so that losing the sidecar cannot change a fit.
    /// After one round those are the saved weights; after more, the saved ones depend slightly on the earlier rounds.
    /// </summary>
    public RowSelection SelectionToFit(Work work)
    {
        // Version 1 wrote its rows in the pool's order. Such a sheet keeps its numbers, unless Single loses a feature.
        if (IsRebuilt && Sheet.IsInPoolOrder)
        {
            RowSelection narrow = Restore(Pool with { Precision = FeaturePrecision.Single }, Selection.RowIndices, seed: null, work);
            return narrow.Rank == Selection.Rank ? narrow : Selection;
        }

        bool isOneRound = Selection.NewRowIndices.Count == Selection.RowIndices.Count;
        return isOneRound ? Selection : Restore(Pool, Selection.RowIndices, seed: null, work);
    }

    private static RowSelection Restore(Pool pool, IEnumerable<long> rows, int? seed, Work work)
    {
        var options = new SelectionOptions { Seed = seed, Progress = work, CancellationToken = work.Cancellation };
        return new MLContext().Data.RestoreRowSelection(pool.Features(), rows, options);
    }

    private static ReturnedSheet FromSidecar(Sheet sheet, Sidecar sidecar, TableFile file, ColumnChoices choices, Work work)
    {
        CheckChoices(choices.MatchedTo(file), sidecar);
        Pool pool = Pool.Reopen(file, sidecar.Choices, sidecar.Columns, work) with { Precision = sidecar.Precision };
        string remedy = $"Give the pool as it was. If {sidecar.Origin} is left over from another sheet, delete it.";
        if (pool.RowCount != sidecar.PoolRows)
        {
            throw new InputException($"{file.Path} has changed: it has {pool.RowCount:N0} rows, "
                + $"and had {sidecar.PoolRows:N0} when the sheet was chosen. {remedy}");
        }

        sheet.CheckAgainst(pool, work);
        RowSelection selection;
        try
        {
            using var saved = new MemoryStream(sidecar.Selection);
            selection = new MLContext().Data.LoadRowSelection(pool.Features(), saved, work, work.Cancellation);
        }
        catch (InvalidDataException e)
        {
            throw Sidecar.Damaged(sidecar.Origin, e);
        }
        catch (Exception e) when (e is InvalidOperationException or ArgumentException)
        {
            throw new InputException($"{file.Path} has changed since the sheet was chosen. {remedy}", e);
        }

        CheckRows(sheet, selection, sidecar.Origin, work);
        if (pool.Precision == FeaturePrecision.Single && selection.Rank <= pool.Layout.Features.Count)
        {
            EarlierReading.NoteLostFeatures(pool, selection.Rank, work);
        }

        return new ReturnedSheet(sheet, pool, selection, IsRebuilt: false);
    }

    private static void CheckChoices(ColumnChoices given, Sidecar sidecar)
    {
        ColumnChoices stored = sidecar.Choices;
        if (sidecar.Columns.Any(column => column.Width > 0 && given.IsLabel(column.Name)))
        {
            throw new InputException($"{CellText.Quote(given.Label)} was a feature when the rows were chosen, so it cannot be the label. "
                + $"The label then was {CellText.Quote(stored.Label)}.");
        }

        if (Differ(given.Ignore, stored.Ignore) || Differ(given.Categorical, stored.Categorical) || Differ(given.Features, stored.Features))
        {
            throw new InputException("The rows were chosen with other --ignore, --categorical or --features columns, and their weights "
                + $"depend on that. Leave those options out: {sidecar.Origin} remembers them.");
        }

        static bool Differ(IReadOnlyList<string> now, IReadOnlyList<string> then) =>
            now.Count > 0 && !now.ToHashSet(TableFile.NameComparer).SetEquals(then);
    }

    private static void CheckRows(Sheet sheet, RowSelection selection, string sidecar, Work work)
    {
        HashSet<long> chosen = [.. selection.RowIndices];
        foreach ((long index, SheetRow row) in sheet.Rows)
        {
            if (!chosen.Contains(index))
            {
                throw InputException.At(row.Place, $"row {index + 1} is not among the rows that {sidecar} records. "
                    + "If that is left over from another sheet, delete it; if the row was added by hand, remove the row.");
            }
        }

        if (sheet.Rows.Count < chosen.Count)
        {
            work.Note($"{sheet.File.Path} has only {sheet.Rows.Count:N0} of the {chosen.Count:N0} rows that {sidecar} records; "
                + "the rest count as unlabelled. If the sheet is from an earlier round, delete that record.");
        }
    }
}
