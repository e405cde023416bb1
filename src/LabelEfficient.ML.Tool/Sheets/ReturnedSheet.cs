using Microsoft.ML;

namespace LabelEfficient.ML.Tool.Sheets;

/// <summary>A sheet joined to its pool and its selection again, once the three are known to belong together.</summary>
internal sealed record ReturnedSheet(Sheet Sheet, Pool Pool, RowSelection Selection, bool IsRebuilt)
{
    /// <param name="seed">For later rounds of a selection that has to be rebuilt.</param>
    public static ReturnedSheet Open(string poolPath, string sheetPath, ColumnChoices choices, ReadingOptions reading, int? seed, Work work)
    {
        Sheet sheet = Sheet.Read(sheetPath, choices.Label!, reading, work);
        string sidecarPath = Sidecar.PathFor(sheetPath);
        if (File.Exists(sidecarPath))
        {
            return FromSidecar(sheet, sidecarPath, poolPath, choices, reading, work);
        }

        work.Note($"{sidecarPath} was not found, so the selection is rebuilt from the sheet's row numbers. "
            + "The result is the same if the sheet has all its rows, the pool is unchanged, and --ignore and --categorical are as they were for select.");
        Pool pool = Pool.Infer(CsvFile.Open(poolPath, reading, work.Note), choices, work);
        sheet.CheckAgainst(pool, work);
        return new ReturnedSheet(sheet, pool, Restore(pool, sheet.Rows.Keys, seed, work), IsRebuilt: true);
    }

    /// <summary>
    /// The selection with the weights that follow from its rows alone, so that losing the sidecar cannot change a fit.
    /// After one round those are the saved weights; after more, the saved ones depend slightly on the earlier rounds.
    /// </summary>
    public RowSelection SelectionToFit(Work work) =>
        Selection.NewRowIndices.Count == Selection.RowIndices.Count ? Selection : Restore(Pool, Selection.RowIndices, seed: null, work);

    private static RowSelection Restore(Pool pool, IEnumerable<long> rows, int? seed, Work work) =>
        new MLContext().Data.RestoreRowSelection(pool.Features(), rows, new SelectionOptions { Seed = seed, Progress = work, CancellationToken = work.Cancellation });

    private static ReturnedSheet FromSidecar(Sheet sheet, string sidecarPath, string poolPath, ColumnChoices choices, ReadingOptions reading, Work work)
    {
        Sidecar sidecar = Sidecar.Read(sidecarPath);
        CsvFile file = CsvFile.Open(poolPath, reading.Or(sidecar.Reading), work.Note);
        CheckChoices(choices.MatchedTo(file), sidecar, sidecarPath);
        Pool pool = Pool.Reopen(file, sidecar.Choices, sidecar.Columns, work);
        string remedy = $"Give the pool as it was. If {sidecarPath} is left over from another sheet, delete it.";
        if (pool.RowCount != sidecar.PoolRows)
        {
            throw new InputException($"{poolPath} has changed: it has {pool.RowCount:N0} rows, and had {sidecar.PoolRows:N0} when the sheet was chosen. {remedy}");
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
            throw Sidecar.Damaged(sidecarPath, e);
        }
        catch (Exception e) when (e is InvalidOperationException or ArgumentException)
        {
            throw new InputException($"{poolPath} has changed since the sheet was chosen. {remedy}", e);
        }

        CheckRows(sheet, selection, sidecarPath, work);
        return new ReturnedSheet(sheet, pool, selection, IsRebuilt: false);
    }

    private static void CheckChoices(ColumnChoices given, Sidecar sidecar, string sidecarPath)
    {
        if (sidecar.Columns.Any(column => column.Width > 0 && given.IsLabel(column.Name)))
        {
            throw new InputException($"{CellText.Quote(given.Label)} was a feature when the rows were chosen, so it cannot be the label. The label then was {CellText.Quote(sidecar.Choices.Label)}.");
        }

        if (Differ(given.Ignore, sidecar.Choices.Ignore) || Differ(given.Categorical, sidecar.Choices.Categorical))
        {
            throw new InputException($"The rows were chosen with other --ignore or --categorical columns, and their weights depend on that. Leave those options out: {sidecarPath} remembers them.");
        }

        static bool Differ(IReadOnlyList<string> now, IReadOnlyList<string> then) => now.Count > 0 && !now.ToHashSet(CsvFile.NameComparer).SetEquals(then);
    }

    private static void CheckRows(Sheet sheet, RowSelection selection, string sidecarPath, Work work)
    {
        HashSet<long> chosen = [.. selection.RowIndices];
        foreach ((long index, SheetRow row) in sheet.Rows)
        {
            if (!chosen.Contains(index))
            {
                throw InputException.At(sheet.File.Path, row.Line,
                    $"row {index + 1} is not among the rows that {sidecarPath} records. If that file is left over from another sheet, delete it; if the row was added by hand, remove the row.");
            }
        }

        if (sheet.Rows.Count < chosen.Count)
        {
            work.Note($"{sheet.File.Path} has only {sheet.Rows.Count:N0} of the {chosen.Count:N0} rows that {sidecarPath} records; the rest count as unlabelled. "
                + "If the sheet is from an earlier round, delete that file.");
        }
    }
}
